"""How well each rule leads to detector errors and premature beats, and how fast.

    python -m tests.benchmarks.suspects [--records]

A target counts as found if a suspect lies within 1.5 s of it. A suspect is needless if no
detector error and no beat labelled other than normal lies within 1.5 s.
"""

import csv
import sys
import time
from dataclasses import dataclass

import numpy as np

from core.analysis.steps.beat_shapes import shape_groups
from core.analysis.steps.intervals import SUSPECTS, intervals
from core.analysis.steps.review_queue import review_queue
from core.beats.detect import BeatSettings
from core.demo import record_ecg, simulate_night
from core.dsp import spans
from core.study import Study
from core.study.beat_edits import delete_beats, is_near
from core.suspects.fixes import Fix
from tests.benchmarks.labelled_ecg import MATCH_S, detect_held_out, read_record
from tests.data import require_data
from tests.studies import channel, make_study

REACH_S = 1.5
PREMATURE, ORDINARY = list("AaJSVr"), list("NLRB/f")
RULES = ("veglia", "lipponen", "kemper", "percent", "pulse-window", "plain 15%")

# Paced, or with atrial fibrillation or flutter; in 232 most beats are not from the sinus node.
NOT_SINUS = "102 104 107 201 202 203 210 217 219 221 222 232"
MITDB = {
    "development": "100 103 106 109 112 114 116 118 121 123 200 207 209 213 215 223 230 234",
    "held out": "101 105 108 111 113 115 117 119 122 124 205 208 212 214 220 228 231 233",
    "other rhythms": NOT_SINUS,
}
SLPDB = {"development": "01a 01b 02a 02b 04 32 41 59 66", "held out": "16 37 48 60 67x"}
NSTDB = ("118e24", "118e06", "118e_6")


@dataclass
class Case:
    name: str
    study: Study
    true_s: np.ndarray
    symbol: np.ndarray
    flutter: np.ndarray


def mitdb_case(folder, name, settings=None):
    """With the beats of the networks that never saw this person."""
    record = read_record(folder / name)
    found = detect_held_out(record, settings=settings)
    channels = [channel("ecg", lead, record.rate_hz) for lead in record.leads]
    study = make_study(channels=channels, beats_s=found.time_s, gaps=found.unusable)
    return Case(name, study, record.beats_s, record.symbols, spans.merge(record.flutter))


def slpdb_case(folder, name):
    with open(folder / f"slp{name}_beats.csv", newline="") as file:
        times, symbols = zip(*list(csv.reader(file))[1:], strict=True)
    time_s = np.array(times, float)
    return Case(name, make_study(beats_s=time_s), time_s, np.array(symbols), spans.NO_SPANS)


def suspects_s(study, rule):
    if rule == "plain 15%":
        found = intervals(study, "psg")
        return found.time_s[1:][np.abs(found.rr_ms[1:] / found.rr_ms[:-1] - 1) > 0.15]
    found = intervals(SUSPECTS.edit(study, rule=rule).apply(study), "psg")
    return found.time_s[found.reason > 0]


def score(case, rule):
    """Found and all of errors, premature beats and fusion beats; needless suspects and beats."""
    detected_s = case.study.beats("psg").time_s
    false_s = detected_s[~is_near(detected_s, case.true_s, MATCH_S)]
    missed_s = case.true_s[~is_near(case.true_s, detected_s, MATCH_S)]
    errors_s = np.r_[false_s, missed_s]
    errors_s = errors_s[~spans.contains(case.flutter, errors_s)]
    flagged_s = suspects_s(case.study, rule)
    counts = []
    for targets_s in (
        errors_s,
        case.true_s[np.isin(case.symbol, PREMATURE)],
        case.true_s[case.symbol == "F"],
    ):
        counts += [is_near(targets_s, flagged_s, REACH_S).sum(), len(targets_s)]
    causes_s = np.sort(np.r_[errors_s, case.true_s[~np.isin(case.symbol, ORDINARY)]])
    needless = ~is_near(flagged_s, causes_s, REACH_S) & ~spans.contains(case.flutter, flagged_s)
    return np.array([*counts, needless.sum(), len(detected_s)])


def fix_counts(case):
    """Right and all of the proposed additions, deletions and ectopic labels."""
    fix = Fix.joined(item.propose() for item in review_queue(case.study, "psg"))
    counts = []
    for times_s, truth_s, wanted in (
        (fix.add_s, case.true_s, True),
        (fix.delete_s, case.true_s, False),
        (fix.ectopic_s, case.true_s[~np.isin(case.symbol, ORDINARY)], True),
    ):
        times_s = np.array(times_s)[~spans.contains(case.flutter, np.array(times_s))]
        counts += [(is_near(times_s, truth_s, MATCH_S) == wanted).sum(), len(times_s)]
    return np.array(counts)


def shape_counts(case):
    """With each group labelled as most of its beats: ventricular beats labelled so, all of
    them, other beats labelled so, and the groups."""
    ventricular_s = case.true_s[np.isin(case.symbol, ["V", "E"])]
    counts = np.zeros(4, int)
    for group in shape_groups(case.study, "psg"):
        time_s = group.time_s[~spans.contains(case.flutter, group.time_s)]
        ventricular = is_near(time_s, ventricular_s, MATCH_S).sum()
        labelled = 2 * ventricular > len(time_s)
        counts += [labelled * ventricular, ventricular, labelled * (len(time_s) - ventricular), 1]
    return counts


def line(title, counts):
    errors, all_errors, early, all_early, fusion, all_fusion, needless, beats = counts
    found, targets = errors + early, all_errors + all_early
    return (
        f"  {title:14} found {found / max(targets, 1):6.1%}  needless {needless / beats:6.2%}   "
        f"errors {errors}/{all_errors}  premature {early}/{all_early}  "
        f"with fusion beats {(found + fusion) / max(targets + all_fusion, 1):.1%}"
    )


def accuracy(title, cases):
    print(f"{title}: {len(cases)} records")
    for rule in RULES:
        print(line(rule, sum(score(case, rule) for case in cases)))
    queues = [review_queue(case.study, "psg") for case in cases]
    suspects = sum(len(item.beats_s) for queue in queues for item in queue)
    print(f"  {suspects} suspects make {sum(map(len, queues))} items of the queue")
    fixes = sum(map(fix_counts, cases))
    print("  right fixes: add {}/{}, delete {}/{}, mark as ectopic {}/{}".format(*fixes))
    if (shapes := sum(map(shape_counts, cases))).any():
        print("  by shape: {}/{} ventricular beats, with {} others, in {} groups".format(*shapes))
    if "--records" in sys.argv:
        for case, queue in zip(cases, queues, strict=True):
            print(line(f"{case.name} ({len(queue)})", score(case, "veglia")))


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def speed():
    import neurokit2

    night = simulate_night(8, seed=1)
    beats_s = night.beat_times_s
    study = make_study(channels=[channel("ecg", record_ecg(night, 250), 250)], beats_s=beats_s)
    first_s = seconds(lambda: intervals(study, "psg"))
    edited = [delete_beats(study, "psg", [time_s]).apply(study) for time_s in beats_s[500::3000]]
    again_s, queue_s = np.median(
        [
            [seconds(lambda s=s, step=step: step(s, "psg")) for step in (intervals, review_queue)]
            for s in edited
        ],
        axis=0,
    )
    peaks = np.round(beats_s * 1000).astype(int)
    peer_s = seconds(lambda: neurokit2.signal_fixpeaks(peaks, 1000, iterative=False))
    print(f"8 h at 250 Hz, {len(beats_s)} beats")
    print(f"  suspects and NN, first time {first_s * 1000:5.0f} ms")
    print(f"  after an edit               {again_s * 1000:5.0f} ms, queue {queue_s * 1000:.0f} ms")
    print(f"  NeuroKit2, intervals alone  {peer_s * 1000:5.0f} ms ({peer_s / again_s:.0f} times)")
    print(f"  grouping by shape           {seconds(lambda: shape_groups(study, 'psg')):5.1f} s")


def main():
    folder = require_data()
    for database, halves, load in (("mitdb", MITDB, mitdb_case), ("slpdb", SLPDB, slpdb_case)):
        for half, names in halves.items():
            cases = [load(folder / database, name) for name in names.split()]
            accuracy(f"{database}, {half}", cases)
    # The default detector leaves few errors to find, so a weaker one and noise supply more.
    weaker, names = BeatSettings(detector="pan-tompkins"), MITDB["held out"].split()
    cases = [mitdb_case(folder / "mitdb", name, weaker) for name in names]
    accuracy("mitdb, held out, beats by pan-tompkins", cases)
    accuracy("nstdb", [mitdb_case(folder / "nstdb", name) for name in NSTDB])
    speed()


if __name__ == "__main__":
    main()
