"""Sorts the files of a folder into nights, by their names."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from core.atomic import cause_of, same_file
from core.batch.night import Night
from core.errors import InputError
from core.folders import is_system_folder, portable_name
from core.storage.loading import SUFFIX

BATCH_MARK = "status.csv"  # with `studies`, it tells the output of a batch
STUDIES = "studies"

_ROLES = (
    "acc|accel|annotations|audio|beats|ecg|events|hypnogram|ibi|imu|lifecard|nsrr|oximeter|ppg|"
    "profusion|psg|psqi|respevt|rr|scoring|sleeps|spo2|stages?|stethoscope|study|wearable"
)
_ROLE = re.compile(rf"(?i)((^|[-_. ]+)({_ROLES}))+$")
_DEMO_TRUTH = "truth"  # what a demo night was made from
_NO_DATA = re.compile(
    r"(?i)\..*|~\$.*|(readme|licen[cs]e|records|annotators|sha256sums|manifest|settings)(\.\w+)?"
    r"|.*\.(md|pdf|docx?|html?|png|jpe?g|svg|toml|ini|lnk|db|npz|py|log|lock|journal|unused-journal)"
)


def find_nights(folder: Path, out: Path | None = None) -> list[Night]:
    """Files belong together if their names differ only in ending, such as `_beats.csv`.

    All the files of a subfolder are one night, unless their names differ only in numbers.
    """
    root = Path(os.path.abspath(folder))
    nights: dict[str, Night] = {}
    for place, files in _listed(root, out):
        within = place.relative_to(root).parts
        for key, members in _grouped(files, one_night=bool(within)):
            wanted = name = portable_name("_".join(filter(None, (*within, key))) or root.name)
            copies = 1
            while name.casefold() in nights:
                copies += 1
                name = f"{wanted}-{copies}"
            nights[name.casefold()] = Night(name, tuple(members), ordered=False)
    if not nights:
        raise InputError(folder, "It holds no recordings. Name another folder, or a manifest.")
    return list(nights.values())


def _listed(root: Path, out: Path | None) -> Iterator[tuple[Path, list[Path]]]:
    def refuse(error: OSError) -> None:
        raise InputError(error.filename, f"It cannot be listed: {cause_of(error)}.")

    for text, folders, names in os.walk(root, onerror=refuse):
        place = Path(text)
        is_output = BATCH_MARK in names and STUDIES in folders
        if place != root and (is_output or (out and same_file(place, out))):
            folders.clear()
        elif is_output:  # named itself, it stands for its studies
            folders[:] = [STUDIES]
        else:
            folders[:] = sorted(n for n in folders if not (is_system_folder(n) or n == _DEMO_TRUTH))
            yield place, [place / name for name in sorted(names) if not _NO_DATA.fullmatch(name)]


def _grouped(files: list[Path], one_night: bool) -> Iterator[tuple[str, list[Path]]]:
    headers = {file.stem for file in files if file.suffix == ".hea"}
    groups: dict[str, list[Path]] = defaultdict(list)
    for file in files:
        if not (file.suffix == ".dat" and file.stem in headers):
            groups[_ROLE.sub("", file.stem)].append(file)
    series = {re.sub(r"\d+", "0", key) for key in groups}
    if one_night and groups and len(series) == len(groups):
        groups = {"": [file for members in groups.values() for file in members]}
    for key, members in groups.items():
        # A study stands for the files that it was made of.
        studies = [file for file in members if file.suffix.lower() == SUFFIX]
        if len(studies) > 1:
            yield from ((study.stem, [study]) for study in studies)
        else:
            yield key, studies or members
