import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from core.analysis.figure_names import flat_figures
from core.demo import write_demo
from core.storage.document import Document
from tests.command_line import veglia
from tests.reports import page_texts, text_of

pytestmark = pytest.mark.usefixtures("qapp")

# What stands before a number in the report, and where the export has it.
PRINTED = {
    "Time in bed": "sleep.time_in_bed_min",
    "Total sleep": "sleep.total_sleep_min",
    "Sleep efficiency": "sleep.efficiency_pct",
    "Sleep latency": "sleep.sleep_latency_min",
    "Wake after sleep onset": "sleep.waso_min",
    "All NREM": "sleep.stage_min.NREM",
    "AHI": "breathing.ahi",
    "Apnea index": "breathing.apnea_index",
    "Hypopnea index": "breathing.hypopnea_index",
    "Events counted": "breathing.events_counted",
    "ODI 3 %": "breathing.odi3",
    "ODI 4 %": "breathing.odi4",
    "Mean SpO2": "breathing.spo2_mean_pct",
    "Lowest SpO2": "breathing.spo2_nadir_pct",
    "Time under 90 %": "breathing.t90_min",
    "(T90)": "breathing.t90_pct",
    "Hypoxic burden": "breathing.hypoxic_burden_pct_min_per_h",
    "Mean heart rate": "hrv.mean_hr_bpm",
    "SDNN (ms)": "hrv.sdnn_ms",
    "RMSSD": "hrv.rmssd_ms",
    " LF (ms²)": "hrv.lf_ms2",
    " HF (ms²)": "hrv.hf_ms2",
    "LF/HF": "hrv.lf_hf",
    "Beats": "beats.count",
    "Breathing rate": "sound.breaths_per_min",
    "Turns in bed": "motility.number_turns",
    "Peak speed (°/s)": "motility.peak_angular_velocity_mean_dps",
    "Sensitivity (%)": "agreement.device_3.all.sensitivity_pct",
    "RR upper 95 % limit (ms)": "agreement.device_3.all.rr_upper_limit_ms",
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The demo night with every device, and with postures."""
    folder = tmp_path_factory.mktemp("results")
    files = write_demo(folder / "night", hours=0.5, seed=3)
    assert veglia("analyze", *files, "--out", folder, "--set", "posture.supine=z").status == 0
    return folder


def assert_as_exported(folder):
    """Returns how many figures were compared."""
    assert veglia("report", folder / "study.veglia", "--out", folder / "r.pdf").status == 0
    pdf, summary = (
        (folder / "r.pdf").read_bytes(),
        json.loads((folder / "summary.json").read_text("utf-8")),
    )
    text, compared = text_of(pdf), 0
    assert 2 <= len(page_texts(pdf)) <= 4
    assert not re.search(r"\b(None|nan|inf)\b", text)
    for name, key in PRINTED.items():
        exported = flat_figures(summary).get(key)
        printed = re.search(rf"{re.escape(name)} ?(\d+\.?(\d*))", text)
        assert (printed is None) == (exported is None), name
        if printed:
            assert float(printed[1]) == round(exported, len(printed[2])), name
            compared += 1
    by_stage = [summary["hrv"], *summary["hrv"].get("by_stage", {}).values()]
    if summary["beats"]:
        assert "RMSSD (ms) " + " ".join(f"{of['rmssd_ms']:.1f}" for of in by_stage) in text
    return compared


def test_the_demo_night_reads_as_its_export(results):
    assert assert_as_exported(results) == len(PRINTED)


@pytest.mark.parametrize(
    ("files", "figures"),
    [
        (["edf/somnoscreen_psg.edf", "edf/somnoscreen_events.edf"], 24),
        (["oximeters/o2ring_20250306.csv"], 9),
    ],
)
def test_real_nights_read_as_their_exports(data, tmp_path, files, figures):
    assert veglia("analyze", *(data / name for name in files), "--out", tmp_path).status == 0
    assert assert_as_exported(tmp_path) == figures


def test_it_needs_no_screen(results, tmp_path):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    out = tmp_path / "new" / "report.pdf"
    done = subprocess.run(
        [sys.executable, "-m", "app", "report", results / "study.veglia", "--out", out],
        env={name: value for name, value in os.environ.items() if name not in hidden},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.strip()) == (0, str(out)), done.stderr
    assert "Total sleep" in text_of(out.read_bytes())


def test_signing_is_saved_and_refused_while_the_study_is_open(results, tmp_path):
    study, out = shutil.copy(results / "study.veglia", results / "own.veglia"), tmp_path / "r.pdf"
    held = Document.open(Path(study))
    refused = veglia("report", study, "--out", out, "--sign", "A. Reviewer")
    held.close()
    assert (refused.status, "It is open" in refused.stderr, out.exists()) == (2, True, False)
    assert veglia("report", study, "--out", out, "--sign", "A. Reviewer").status == 0
    assert veglia("report", study, "--out", out, "--paper", "letter").status == 0
    assert "Signed by A. Reviewer" in text_of(out.read_bytes())


def test_bad_input_is_refused_and_nothing_is_overwritten(results, tmp_path):
    study, out = results / "study.veglia", tmp_path / "r.pdf"
    before = study.read_bytes()
    (tmp_path / "folder.pdf").mkdir()
    for arguments, cause in [
        ([study, "--out", study], "must end in .pdf"),
        ([study, "--out", out, "--paper", "A3"], "A4 or Letter"),
        ([study, "--out", out, "--sign", " "], "needs a name"),
        ([study, "--out", tmp_path / "folder.pdf"], "folder.pdf"),
        ([results / "beats.csv", "--out", out], "no Veglia study"),
        ([tmp_path / "none.veglia", "--out", out], "none.veglia"),
        ([tmp_path / "none.veglia", "--out", out, "--sign", "A"], "none.veglia"),
    ]:
        outcome = veglia("report", *arguments)
        assert (outcome.status, cause in outcome.stderr) == (2, True), outcome.stderr
    assert study.read_bytes() == before
    assert [path.name for path in tmp_path.iterdir()] == ["folder.pdf"]
