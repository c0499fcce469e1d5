"""Sizes far above real use. Input past one is refused before it can exhaust memory or time."""

import zipfile
from pathlib import Path

from core.errors import InputError

MAX_DAYS = 14
MAX_DURATION_S = MAX_DAYS * 86_400.0
MAX_CHANNELS = 512
MAX_RATE_HZ = 400_000.0
MAX_BEATS = 5_000_000
MAX_EVENTS = 500_000
MAX_GAP_SAMPLES = 2**31  # of one channel: a tiny file can claim them, and analysis walks them
MAX_COLUMNS = 1024
MAX_TEXT_BYTES = 2 * 2**30
MAX_XML_BYTES = 64 * 2**20
MAX_UNZIPPED_BYTES = 2**30
MAX_ZIP_MEMBERS = 10_000
MAX_CELLS = 20_000_000  # of a sheet, or of a text table with irregular rows


def check_count(path: Path, count: float, limit: float, what: str) -> None:
    if not count <= limit:
        raise InputError(
            path, f"It has {count:,.0f} {what}, and Veglia reads up to {limit:,.0f}. Is it damaged?"
        )


def check_duration(path: Path, duration_s: float) -> None:
    if not abs(duration_s) <= MAX_DURATION_S:
        raise InputError(
            path,
            f"It spans {abs(duration_s) / 86_400:,.4g} days, and Veglia reads up to {MAX_DAYS}. "
            "Check its times, or split it.",
        )


def check_rate(path: Path, rate_hz: float) -> None:
    if not 1 / 86_400 <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            path,
            f"A rate of {rate_hz:g} Hz is not possible: Veglia reads from one sample a day "
            f"to {MAX_RATE_HZ:,.0f} Hz.",
        )


def open_zip(path: Path) -> zipfile.ZipFile:
    """Open a zip that unpacks to a bearable size. No member yields more than it declares."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(path, f"The zip archive is damaged ({error}).") from None
    members = archive.infolist()
    try:
        check_count(path, len(members), MAX_ZIP_MEMBERS, "files inside")
        unzipped = sum(member.file_size for member in members)
        check_count(path, unzipped, MAX_UNZIPPED_BYTES, "bytes when unpacked")
        if any(member.flag_bits & 1 for member in members):
            raise InputError(path, "The zip archive needs a password. Unpack it first.")
    except InputError:
        archive.close()
        raise
    return archive
