"""Small input files, written without Veglia's own writers, and ways to open them."""

from collections import Counter
from datetime import datetime

import numpy as np

from core.opening import open_files
from core.study import Study

TEN_PM = datetime(2024, 3, 1, 22, 0)


def text_file(folder, text, name="input.txt", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def lines(values):
    return "".join(f"{value}\n" for value in values)


def opened(*paths, **options):
    return open_files(Study(), paths, options).edit.apply(Study())


def warnings_of(study):
    return " ".join(text for recording in study.recordings for text in recording.warnings)


def epoch_counts(study):
    return Counter(study.hypnogram().stage.tolist())


def edf_bytes(signals, *, start=TEN_PM, onsets_s=None, notes=(), records=None, ranges=None):
    """EDF with records of 1 s, or EDF+D if `onsets_s` gives their times.

    `signals` maps labels to integer arrays with one row a record. Physical values equal the digital
    ones, unless `ranges` gives a label's physical range. `notes` are onset, duration and text.
    """
    rows = {label: np.asarray(values, "<i2") for label, values in signals.items()}
    if onsets_s is not None:
        entries = [f"+{onset_s}\x14\x14\0" for onset_s in onsets_s]
        entries[0] += "".join(f"{at:+}\x15{lasts}\x14{text}\x14\0" for at, lasts, text in notes)
        width = len(entries[0].encode()) // 2 * 2 + 20
        packed = b"".join(entry.encode().ljust(width, b"\0") for entry in entries)
        rows["EDF Annotations"] = np.frombuffer(packed, "<i2").reshape(len(entries), -1)
    data = np.hstack(list(rows.values()))
    fields = [
        ("0", 8), ("X X X X", 80), ("Startdate X X X X", 80), (f"{start:%d.%m.%y%H.%M.%S}", 16),
        (256 * (len(rows) + 1), 8), ("" if onsets_s is None else "EDF+D", 44),
        (len(data) if records is None else records, 8), (1, 8), (len(rows), 4),
    ]  # fmt: skip
    described = [
        (
            label,
            "",
            "uV",
            *(ranges or {}).get(label, (-32768, 32767)),
            -32768,
            32767,
            "",
            len(r[0]),
            "",
        )
        for label, r in rows.items()
    ]
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[column], width) for signal in described]
    return b"".join(str(value).encode().ljust(width) for value, width in fields) + data.tobytes()


def edf_file(folder, signals=None, name="night.edf", seconds=1800, **options):
    path = folder / name
    path.write_bytes(edf_bytes(signals or {"Flow": np.zeros((seconds, 2))}, **options))
    return path


# One scoring in every layout: W, W, N1, N2, N3 and R from 23:59:00, and 12 s of apnea at 100 s.
STAGES = ["W", "W", "N1", "N2", "N3", "R"]
_CLOCKS = ["23:59:00", "23:59:30", "00:00:00", "00:00:30", "00:01:00", "00:01:30", "00:02:00"]
_DATED = [f"{14 + (clock < '12')}/03/2024 {clock}" for clock in _CLOCKS]
_NSRR = ["Wake|0", "Wake|0", "Stage 1 sleep|1", "Stage 2 sleep|2", "Stage 4 sleep|4", "REM sleep|5"]
_EMBLA = ["S0", "S0", "S1", "S2", "S4", "REM"]
SCORINGS = {
    "noxturnal.csv": "Anfangszeit,Endzeit,Ereignis,Dauer,\n[],[],[],[s],\n"
    + lines(
        f"{_DATED[n]},{_DATED[n + 1]},{stage},30,"
        for n, stage in enumerate(["Wach", "Wach", "N1", "N2", "N3", "REM"])
    )
    + "15/03/2024 00:00:40,15/03/2024 00:00:52,A. Obstruktiv,12,\n",
    "remlogic.txt": "RemLogic Event Export\nPatient:\tX\nPatient ID:\t1\n"
    "Recording Date:\t14/03/2024\n\nEvents Included:\nAPNEA-OBSTRUCTIVE\n"
    + lines(f"SLEEP-{name}" for name in ("REM", "S0", "S1", "S2", "S3", "S4", "UNSCORED"))
    + "\nScoring Session:\n\nSleep Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\tLocation\n"
    + lines(f"{s}\tSupine\t{_CLOCKS[n]}\tSLEEP-{s}\t30\tC4-A1" for n, s in enumerate(_EMBLA))
    + "S2\tSupine\t00:00:40\tAPNEA-OBSTRUCTIVE\t12\tFlow\n",
    "compumedics.edf.XML": "<CMPStudyConfig><EpochLength>30</EpochLength><ScoredEventSettings>"
    "<ScoredEventSetting><Name>Hypopnea</Name></ScoredEventSetting></ScoredEventSettings>"
    "<ScoredEvents><ScoredEvent><Name>Obstructive Apnea</Name><Start>100</Start>"
    "<Duration>12</Duration></ScoredEvent></ScoredEvents><SleepStages>"
    + lines(f"<SleepStage>{code}</SleepStage>" for code in (0, 0, 1, 2, 4, 5))
    + "</SleepStages></CMPStudyConfig>",
    "nsrr.xml": '<?xml version="1.0" encoding="UTF-8"?>\n<PSGAnnotation><ScoredEvents>'
    "<ScoredEvent><EventType/><EventConcept>Recording Start Time</EventConcept><Start>0</Start>"
    "<Duration>180</Duration><ClockTime>00.00.00 23.59.00</ClockTime></ScoredEvent>"
    "<ScoredEvent><EventType>Respiratory|Respiratory</EventType>"
    "<EventConcept>Obstructive apnea|Obstructive Apnea</EventConcept><Start>100</Start>"
    "<Duration>12.0</Duration><SignalLocation>ABDO RES</SignalLocation></ScoredEvent>"
    + lines(
        f"<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{30 * n}</Start><Duration>30.0</Duration></ScoredEvent>"
        for n, concept in enumerate(_NSRR)
    )
    + "</ScoredEvents></PSGAnnotation>",
    "bids_events.tsv": "onset\tduration\ttrial_type\tstage\n"
    + lines(f"{30 * n}\t30\tn/a\t{stage}" for n, stage in enumerate(STAGES))
    + "100\t12\tobstructive apnea\tn/a\n",
    "mixed.csv": "onset_s,duration_s,type\n"
    + lines(f"{30 * n},30,{stage}" for n, stage in enumerate(STAGES))
    + "100,12,Obstructive apnea\n",
}
HYPNOGRAMS = {
    "domino.txt": "Signal ID: SchlafProfil\\profil\nStart Time: 14.03.2024 23:59:00\nUnit: \n"
    "Events list: N4,N3,N2,N1,REM,Wake,Movement\nRate: 30 s\n\n"
    + lines(
        f"{_CLOCKS[n]},000; {stage}"
        for n, stage in enumerate(["Wake", "Wake", "N1", "N2", "N4", "REM"])
    ),
    "stages.csv": "onset_s,stage\n" + lines(f"{30 * n},{s}" for n, s in enumerate(STAGES)),
    "epochs.csv": "Epoch,Sleep stage\n" + lines(f"{n},{s}" for n, s in enumerate(STAGES, 1)),
    "labels.txt": lines(STAGES),
    "codes.txt": "# scored in 2024\n" + lines([0, 0, 1, 2, 3, 4]),
}
BEAT_TIMES_S = np.r_[0, np.cumsum(0.8 + 0.02 * (np.arange(40) % 3))].round(2)
BEAT_LISTS = {
    "beats.csv": "time_s,label\n" + lines(f"{time_s},N" for time_s in BEAT_TIMES_S),
    "times.txt": lines(BEAT_TIMES_S),
    "rr.txt": lines(np.diff(BEAT_TIMES_S).round(2)),
    "rr_ms.csv": "RR (ms)\n" + lines(round(rr_s * 1000) for rr_s in np.diff(BEAT_TIMES_S)),
}
ANSWER_ROWS = [
    "person,bed_time,latency_min,rise_time,sleep_h,not_asleep_in_30,waking,breathing,"
    "cough_or_snore,heat,bad_dreams,pain,staying_awake,enthusiasm,sleeps_1,sleeps_21,sleeps_total",
    "A,,,,,,,,,,,,,,,2,",
    "B,23:30,45,07:00,5.5,2,2,0,1,0,0,0,1,0,tea with Ada,3,41",
    "C,22:45,10,06:30,7.25,0,1,0,NA,0,0,0,0,0,,,",
]
