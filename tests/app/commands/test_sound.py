import csv
import json

import pytest
import soundfile

from core.demo.edf import Trace, write_edf
from tests.command_line import veglia
from tests.sounds import RATE_HZ, breathing
from tests.studies import START


@pytest.mark.parametrize("name", ["a.flac", "a.edf"])
def test_a_sound_alone_gives_breaths_a_pause_and_a_dead_stretch(tmp_path, name):
    sound, path = breathing(120, pauses=[(32, 52)]), tmp_path / name
    sound[80 * RATE_HZ : 96 * RATE_HZ] = 0
    if path.suffix == ".edf":
        write_edf(path, START, "PSG", [Trace("Audio", "uV", RATE_HZ, 500 * sound, (-200, 200))])
    else:
        soundfile.write(path, sound, RATE_HZ)
    assert veglia("analyze", path, "--out", tmp_path / "out").status == 0

    def rows(table):
        return list(csv.DictReader((tmp_path / "out" / table).read_text("utf-8").splitlines()))

    assert [
        (r["type"], float(r["onset_s"]), float(r["duration_s"])) for r in rows("events.csv")
    ] == [
        ("pause", pytest.approx(31.3, abs=0.5), pytest.approx(21.2, abs=0.5)),
        ("no_signal", pytest.approx(80, abs=0.5), pytest.approx(16, abs=0.5)),
    ]
    assert len(rows("breaths.csv")) == 21
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    assert summary["sound"]["breaths_per_min"] == pytest.approx(15, abs=0.2)
