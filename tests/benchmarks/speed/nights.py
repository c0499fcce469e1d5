"""The recordings that speed is measured on, all made from one simulated night."""

import sys
from pathlib import Path

import numpy as np

from core.demo import record_ecg, simulate_night, write_night
from core.demo.edf import Trace, write_edf

HOURS = 8
RATE_HZ = 250


def write_nights(folder: Path) -> None:
    if (folder / "done").exists():
        return
    night = simulate_night(HOURS, seed=1)
    ecg = Trace("ECG", "mV", RATE_HZ, record_ecg(night, RATE_HZ), (-5, 5))
    breathing = Trace("Resp", "a.u.", 25, night.breaths.airflow(night.times(25)), (-4, 4))
    repeat(
        write_edf(folder / "8h.edf", night.start, "PSG", [ecg, breathing]), folder / "80h.edf", 10
    )
    write_edf(folder / "six.edf", night.start, "PSG", [ecg, *eeg(5, RATE_HZ, HOURS * 3600)])
    # Ten minutes of 40 channels at 1 kHz, repeated to 2 GB.
    piece = [Trace("ECG", "mV", 1000, record_ecg(simulate_night(1 / 6, seed=1), 1000), (-5, 5))]
    piece += eeg(39, 1000, len(piece[0].samples) // 1000)
    repeat(write_edf(folder / "piece.edf", night.start, "PSG", piece), folder / "2gb.edf", 42)
    for count in (10, 10_000):
        onsets_s = np.linspace(0, HOURS * 3600, count, endpoint=False)
        rows = (
            f"{s:.2f},2,{('apnea', 'arousal', 'snore')[i % 3]}\n" for i, s in enumerate(onsets_s)
        )
        (folder / f"events-{count}.csv").write_text("onset_s,duration_s,type\n" + "".join(rows))
    paths = write_night(night, folder / "demo")
    (folder / "done").write_text("\n".join(map(str, paths)))


def demo_paths(folder: Path) -> list[Path]:
    return [Path(line) for line in (folder / "done").read_text().splitlines()]


def eeg(count, rate_hz, duration_s):
    random = np.random.default_rng(0)
    for number in range(count):
        noise = np.convolve(random.standard_normal(rate_hz * duration_s), np.hanning(9), "same")
        yield Trace(f"EEG {number + 1}", "uV", rate_hz, 10 * noise, (-300, 300))


def repeat(source: Path, target: Path, times: int) -> None:
    """The same data records again and again, as plain EDF, which has no time stamps to mend."""
    import edfio

    edfio.Edf(edfio.read_edf(source).signals).write(target)
    whole = target.read_bytes()
    header, records = bytearray(whole[: int(whole[184:192])]), whole[int(whole[184:192]) :]
    header[236:244] = f"{int(header[236:244]) * times:<8}".encode()
    with target.open("wb") as file:
        file.write(header)
        for _ in range(times):
            file.write(records)


if __name__ == "__main__":
    write_nights(Path(sys.argv[1]))
