import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import example, given, settings

from core.errors import InputError
from core.storage.document import Document
from core.storage.loading import load_study, read_with_journal
from core.study.edits import score_epochs
from core.study.event_edits import add_event, change_events, delete_events, resize_event
from tests.command_line import veglia
from tests.faults import contents
from tests.random_edits import perform, starting_study, steps

# A simulated study as the first release wrote it, with one more edit in its journal. Every later
# release must read it, so it is never written anew.
FORMAT_1 = Path(__file__).with_name("format-1.veglia")


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path))


@settings(max_examples=15)
@given(steps, steps)
@example([(add_event, "end\0", 1, 2), (score_epochs, [0], "R", "a/b:c%\ud800")], [])
def test_any_edits_come_back_from_the_file_and_the_journal(tmp_path_factory, before, after):
    path, document = tmp_path_factory.mktemp("study") / "a.veglia", Document(starting_study())
    perform(document, before)
    document.save(path)
    saved = document.study
    perform(document, after)
    loaded = read_with_journal(path)
    document.close(discard=True)
    assert (loaded.stored.study, loaded.stored.study.log) == (saved, saved.log)
    assert (loaded.study, loaded.study.log) == (document.study, document.study.log)


def test_editing_events_of_one_type_leaves_the_others(saved):
    for number in range(10):
        saved.commit(add_event(saved.study, "AB"[number % 2], number * 10, number * 10 + 5))
    others, edited = saved.study.events().standing("B"), saved.study.events().standing("A").id
    saved.commit(resize_event(saved.study, edited[0], 1, 14))
    saved.commit(change_events(saved.study, edited[1:3], text="seen"))
    saved.commit(delete_events(saved.study, edited[3:]))
    saved.save()
    events = load_study(saved.path).study.events()
    assert (events.standing("B"), len(others), len(events.standing("A"))) == (others, 5, 3)


def test_a_study_of_format_1_opens_and_exports(tmp_path):
    loaded = load_study(FORMAT_1)
    study, beats = loaded.study, loaded.study.beats("psg")
    assert loaded.stored.study.stages().tolist() == ["W", "N2"]
    assert study.stages().tolist() == ["W", "R"]
    assert (len(beats), beats.time_s[10], beats.label[10]) == (60, 10.25, "ectopic")
    assert study.events().standing("apnea", "artefact").spans.tolist() == [[20, 35], [40, 45]]
    assert (study.lights, study.value("notes")) == ((5, None), "Simulated. È tutto.")
    assert study.channels("ecg")[0].signal[49:52].tolist() == [0, 1, 0]
    assert study.log[-1].description == "Score epoch 2 as R"
    assert veglia("export", FORMAT_1, "--out", tmp_path).status == 0
    assert "\n10.25,750.0," in (tmp_path / "beats.csv").read_text("utf-8")


def test_h5py_alone_reads_the_beats(saved):
    with h5py.File(saved.path) as file:
        beats = file[f"tables/beats:{saved.study.primary}"]
        assert (beats["time_s"][:3].tolist(), beats["label"].asstr()[0]) == ([1, 2, 3], "normal")


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file.attrs.modify("format_version", 2),
        lambda file: file["tables/beats:psg"].create_dataset("width_ms", data=np.zeros(60)),
        lambda file: file.create_group("tables/dreams").attrs.create("type", "Dreams"),
    ],
)
def test_a_study_from_a_newer_veglia_is_refused_by_name_and_left_untouched(copy, change):
    with h5py.File(copy, "r+") as file:
        file.attrs["veglia_version"] = "9.1"
        change(file)
    before = contents(copy.parent)
    with pytest.raises(InputError, match=r"format-1.veglia: .* newer Veglia \(9.1\)"):
        Document.open(copy)
    assert contents(copy.parent) == before


@pytest.mark.parametrize("name", ["values", "tables", "tables/beats:psg/time_s", "signals/psg/0"])
def test_no_link_is_followed(copy, name):
    other = shutil.copy(copy, copy.with_name("other.h5"))
    with h5py.File(copy, "r+") as file:
        del file[name]
        file[name] = h5py.ExternalLink(str(other), name)
    with pytest.raises(InputError, match="links are not followed"):
        load_study(copy)


@pytest.mark.parametrize("kind", ["external", "virtual", "huge"])
def test_no_column_is_read_from_another_file_or_at_an_absurd_size(copy, kind):
    other = shutil.copy(copy, copy.with_name("other.h5"))
    with h5py.File(copy, "r+") as file:
        beats = file["tables/beats:psg"]
        del beats["time_s"]
        if kind == "external":
            beats.create_dataset("time_s", (60,), "f8", external=[(str(other), 0, 480)])
        elif kind == "virtual":
            layout = h5py.VirtualLayout((60,), "f8")
            layout[:] = h5py.VirtualSource(str(other), "tables/beats:psg/time_s", (60,))
            beats.create_virtual_dataset("time_s", layout)
        else:
            beats.create_dataset("time_s", (10**12,), "f8", chunks=(1000,))
    with pytest.raises(InputError, match="absurd" if kind == "huge" else "another file"):
        load_study(copy)


def test_a_damaged_study_is_refused_or_reads_the_same(copy):
    whole, study = copy.read_bytes(), read_with_journal(copy).study
    refused = 0
    for place in np.random.default_rng(1).integers(len(whole), size=40):
        copy.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert read_with_journal(copy).study == study
        except InputError:
            refused += 1
    assert refused > 10
