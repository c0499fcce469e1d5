"""Absurd input is refused, in a process whose memory and time are capped."""

import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from tests.files import edf_bytes

pytest.importorskip("resource", reason="Windows has no such caps")

CAPPED = """
import json, resource, sys
import openpyxl, pyarrow.compute, pyarrow.csv, psutil
from core.errors import InputError
from pathlib import Path
from tests.files import opened
room = psutil.Process().memory_info().vms + 2 * 2**30
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
causes = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        opened(path)
    except InputError as error:
        causes[path.name] = error.cause
print(json.dumps(causes))
"""


def edf_with(offset, field):
    content = edf_bytes({"ECG": np.ones((2, 100))})
    return content[:offset] + field + content[offset + len(field) :]


def cases():
    """Each file's name, its content, and a part of the refusal."""
    yield "channels.edf", edf_with(252, b"9999"), "9,999 channels"
    yield "long_records.edf", edf_with(244, b"99999999"), "days"
    yield "short_records.edf", edf_with(244, b"1e-9    "), "Hz is not possible"
    yield "late.edf", edf_bytes({"ECG": np.ones((2, 9))}, onsets_s=[0, 10**12]), "days"
    yield "hollow.edf", edf_bytes({"ECG": np.ones((2, 9000))}, onsets_s=[0, 10**6]), "gaps"
    yield "long.hea", b"long 1 360 999999999999999\nlong.dat 16\n", "days"
    yield "wide.hea", b"wide 100000 360 10\nwide.dat 16\n", "100,000 channels"
    yield "late_beat.csv", b"time_s\n1\n2\n3\n4\n1e12\n", "days"
    yield "many_beats.txt", b"200\n300\n" * 2_500_001, "5,000,002 intervals"
    yield "many_stages.txt", b"W\n" * 2_000_000, "2,000,000 rows"
    yield "long_stage.csv", b"onset_s,duration_s,stage\n0,1e15,W\n", "days"
    yield "columns.csv", b"onset_s,stage" + b",x" * 5000 + b"\n0,W" + b",1" * 5000, "columns"
    yield "elements.xml", b"<PSGAnnotation>" + b"<a/>" * 5_000_000, "XML elements"
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    yield "laughs.xml", f'<!DOCTYPE a [<!ENTITY e0 "ha">{laughs}]><a>&e12;</a>'.encode(), "entities"


def test_absurd_input_is_refused_with_its_cause(tmp_path, pytestconfig):
    expected = {"bomb.xlsx": "when unpacked"}
    for name, content, cause in cases():
        (tmp_path / name).write_bytes(content)
        expected[name] = cause
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.filelist[0].file_size = 2**31 - 1

    command = [sys.executable, "-c", CAPPED, tmp_path]
    done = subprocess.run(command, capture_output=True, cwd=pytestconfig.rootpath, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    causes = json.loads(done.stdout)
    assert {n: causes.get(n) for n, part in expected.items() if part not in causes.get(n, "")} == {}
