"""The manual is true: its commands run, its examples work and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("veglia ")]


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_a_page_s_commands_run_in_an_empty_folder(page, tmp_path, monkeypatch, capsys, qapp):
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        assert main(arguments) == 0, (arguments, capsys.readouterr().err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_modules_exist(page):
    text = page.read_text("utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    targets += [ROOT / name.replace(".", "/") for name in re.findall(r"-m (tests[\w.]*\w)", text)]
    assert [t for t in targets if not (t.exists() or t.with_suffix(".py").exists())] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_a_method_a_pane_and_a_reader_are_one_file_each(tmp_path):
    for package in ("app", "core", "widgets", "resources", "tests"):
        shutil.copytree(ROOT / package, tmp_path / package)
    for example in blocks(ROOT / "docs" / "architecture.md", "python"):
        (tmp_path / example.splitlines()[0].removeprefix("# ")).write_text(example)
    (tmp_path / "ticks.csv").write_text("tick_ms\n1000\n2000\n4500\n5500\n")
    script = """
import os, pathlib
from app.launch import start_application
from core.analysis.outputs import section
from tests.driver import Driver
application = start_application()
user = Driver().open(pathlib.Path("ticks.csv"))
shown = user.window.panes.panes["long"].results.status
print(section(user.study, "beats")["long_intervals"], repr(shown), flush=True)
os._exit(0)
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (ran.stdout.strip(), "Traceback" in ran.stderr) == ("1 ''", False), ran.stderr
