"""Damages sample files at random and opens them. Each must give a study or a foreseen error.

The samples are sorted by the reader that takes them, so a new reader is covered as soon as the
demo writes its format or the folder of real recordings holds it.
"""

import io
import random
import re
import struct
import time
import zipfile
from collections import defaultdict
from contextlib import suppress

import numpy as np
import openpyxl

from core.demo.files import write_demo
from core.errors import UserError
from core.formats.registry import UnforeseenDamageError, readers
from core.formats.source import Source
from tests.files import ANSWER_ROWS, BEAT_LISTS, HYPNOGRAMS, SCORINGS, edf_bytes, lines, opened

SLOWEST_S = 10  # of CPU, for a file of at most _SEED_BYTES
_SEED_BYTES = 40_000
_SEEDS_A_FOLDER = 3
_OPTIONS = {
    "described.csv": {"columns": "a=time:s,b=ecg:mV"},
    "untimed.csv": {"rate": "100"},
}
_NUMBERS = [b"0", b"-1", b"1e308", b"1e-300", b"99999999", b"9" * 25, b"nan", b"inf", b"", b"0,5"]
_MARKS = [b'"', b",", b";", b"\t", b"\n", b"\0", b"\xff", b"\x14", b":", b" ", b"<", b"#", b"-"]


def seeds_by_reader(folder, data=None):
    """For each reader's name, the names and first bytes of some files that it takes."""
    paths = [*_write_samples(folder), *write_demo(folder / "demo", hours=0.1)]
    paths += sorted(path for path in data.rglob("*") if path.is_file()) if data else []
    seeds, taken = defaultdict(list), defaultdict(int)
    for path in paths:
        kind = (path.parent, re.sub(r"\d+", "", path.name))
        taken[kind] += 1
        options = _OPTIONS.get(path.name, {})
        with suppress(UserError):
            source = Source(path, options)
            reader = taken[kind] <= _SEEDS_A_FOLDER and next(
                (reader for reader in readers() if reader.accepts(source)), None
            )
            if reader:
                seeds[reader.name].append((path.name, _shortened(path, source.is_zip)))
    return seeds


def fuzz(folder, seeds, runs, seed=0):
    """Yields the path and the fault of each damaged file that ends badly."""
    for run in range(runs):
        chance = random.Random(f"{seed} {run}")
        name, content = seeds[run % len(seeds)]
        path = folder / f"fuzz-{seed}-{run}" / name
        path.parent.mkdir()
        if path.suffix in (".hea", ".dat", ".atr"):
            _write_record(path)
        path.write_bytes(_damaged(content, chance))
        if fault := _fault(path):
            yield path, fault


def _fault(path):
    started = time.process_time()
    try:
        study = opened(path, **_OPTIONS.get(path.name, {}))
        study.stages(), study.events()
        for channel in study.channels()[:4]:
            channel.signal[:1000], channel.signal[-1000:]
    except UnforeseenDamageError as error:
        return error.__cause__
    except UserError:
        pass
    except Exception as error:
        return error
    took_s = time.process_time() - started
    return TimeoutError(f"{took_s:.0f} s") if took_s > SLOWEST_S else None


def _damaged(content, chance):
    if zipfile.is_zipfile(io.BytesIO(content)) and chance.random() < 0.7:
        members = _members(content)
        name = chance.choice(sorted(members))
        return _zipped(members | {name: _damaged(members[name], chance)})
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at = int(len(content) * chance.random() ** 3)  # mostly in the header
        size = chance.choice([1, 2, 8, 60])
        number = re.compile(rb"-?[\d.]+").search(content, at)
        match chance.randrange(8):
            case 0:
                content[at : at + size] = chance.randbytes(size)
            case 1:
                del content[at : at + size]
            case 2:
                content[at:at] = chance.choice(_MARKS) * size
            case 3:
                content[at:at] = content[chance.randrange(at + 1) : at][:400]
            case 4:
                del content[at:]
            case 5 if number:
                content[number.start() : number.end()] = chance.choice(_NUMBERS)
            case 6 if number:  # in place, for headers of fixed width
                content[number.start() : number.start() + 8] = chance.choice(_NUMBERS).ljust(8)[:8]
            case _:
                content[at : at + 1] = chance.choice(_MARKS)
    return bytes(content)


def _shortened(path, is_zip):
    if is_zip:
        members = _members(path.read_bytes())
        return _zipped({name: content[:_SEED_BYTES] for name, content in members.items()})
    with path.open("rb") as file:
        return file.read(_SEED_BYTES)


def _members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def _write_record(path):
    signals = "".join(f"{path.stem}.dat 212 200(3)/mV 11 0 0 0 0 {lead}\n" for lead in ("II", "V5"))
    path.with_suffix(".hea").write_text(f"{path.stem} 2 360 1000 22:00:00 01/03/2024\n{signals}")
    path.with_suffix(".dat").write_bytes(bytes(range(250)) * 12)
    path.with_suffix(".atr").write_bytes(struct.pack("<21H", *[1024 + 300] * 20, 0))


def _write_samples(folder):
    folder = folder / "samples"
    folder.mkdir()
    for name, text in (SCORINGS | HYPNOGRAMS | BEAT_LISTS).items():
        (folder / name).write_bytes(text.encode())
    for name, header in zip(_OPTIONS, ["a,b\n", "ECG,Flow\n"], strict=True):
        (folder / name).write_text(header + lines(f"{n / 100},{n % 7}" for n in range(300)))
    (folder / "answers.csv").write_text(lines(ANSWER_ROWS[::2]))
    notes = [(0, 30, "Sleep stage W"), (9, 1.5, "Apnea@@Flow")]
    signals = {"ECG": np.ones((4, 100)), "SpO2": np.ones((4, 1))}
    (folder / "gaps.edf").write_bytes(edf_bytes(signals, onsets_s=[0, 1, 9, 10], notes=notes))
    _write_record(folder / "record.hea")
    book = openpyxl.Workbook()
    for line in SCORINGS["mixed.csv"].splitlines():
        book.active.append(line.split(","))
    book.save(folder / "sheet.xlsx")
    return sorted(folder.iterdir())
