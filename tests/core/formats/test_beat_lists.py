import numpy as np
import pytest

from core.analysis.steps.intervals import intervals
from core.errors import AmbiguousInputError, InputError
from core.formats import read_file
from tests.files import lines, opened, text_file


def rr_ms(path, **options):
    study = opened(path, **options)
    return intervals(study, study.primary).rr_ms[1:]


@pytest.mark.parametrize("period", [2, 10, 300])
def test_intervals_in_seconds_and_milliseconds_are_the_same(tmp_path, period):
    expected = 800 + 20 * (np.arange(300) % period)
    for unit, text in [
        ("s", lines(f"{ms / 1000:.2f}" for ms in expected)),
        ("ms", lines(expected)),
    ]:
        path = text_file(tmp_path, text)
        assert rr_ms(path) == pytest.approx(expected)
        (assumption,) = read_file(path).assumptions
        assert (assumption.option, assumption.taken) == ("rr_unit", unit)


def test_a_steady_rhythm_in_seconds_is_no_list_of_stages(tmp_path):
    assert rr_ms(text_file(tmp_path, "1.0\n" * 50)) == pytest.approx([1000] * 50)


def test_the_unit_of_intervals_can_be_changed(tmp_path):
    path = text_file(tmp_path, lines([800, 820, 790]))
    assert read_file(path, {"rr_unit": "s"}).duration_s == 2410


@pytest.mark.parametrize(
    "text",
    [
        "0,8\n0,82\n1,01\n0,79\n0,8\n",
        "800, 820, 1010, 790, 800\n",
        "800\n820\n1.010\n790\n800\n",
        "Subject 7, at rest\n\n800\n0\n820\n\n1010\n790\n800\n0\n",
        "beat;RR [ms]\n1;800\n2;820\n3;1010\n4;790\n5;800\n",
        "0.8 0.8\n1.62 0.82\n2.63 1.01\n3.42 0.79\n4.22 0.8\n",
        "rr_ms,label\n800,N\n820,N\n1010,N\n790,N\n800,N\n",
        "time,label\n" + lines(f"23:00:0{s},n" for s in (0, 0.8, 1.62, 2.63, 3.42, 4.22)),
        "time_s\n" + lines(1.7e9 + s for s in (0, 0.8, 1.62, 2.63, 3.42, 4.22)),
        "time_ms\n0\n800\n1620\n2630\n3420\n4220\n",
        "R-peak time (s)\n100\n100.8\n101.62\n102.63\n103.42\n104.22\n",
        "0,N\n0.8,N\n1.62,V\n2.0,+\n2.63,N\n3.42,N\n4.22,N\n",
        "time_s\n0.8\n0\n1.62\n1.62\n2.63\n3.42\n4.22\n",
    ],
)
def test_ways_to_write_the_same_beats(tmp_path, text):
    assert rr_ms(text_file(tmp_path, text)) == pytest.approx([800, 820, 1010, 790, 800])


@pytest.mark.parametrize("header", ["", "sample\n", "rpeaks\n", "time\n"])
@pytest.mark.parametrize(("first", "count"), [(0, 300), (0, 4), (250, 8), (90_000, 20)])
def test_sample_numbers_need_a_rate(tmp_path, header, first, count):
    path = text_file(tmp_path, header + lines(first + 250 * np.arange(count)))
    assert rr_ms(path, rate="250") == pytest.approx([1000] * (count - 1))
    with pytest.raises(AmbiguousInputError, match="--rate HZ"):
        read_file(path)


def test_a_clock_beside_intervals_reveals_gaps(tmp_path):
    rows = ["23:59:58,1.0", "23:59:59,0.9", "00:00:00,1.1", "00:00:20,0.8", "00:00:21,1.2"]
    path = text_file(tmp_path, "time,ibi_s\n" + lines(rows))
    assert rr_ms(path) == pytest.approx([1000, 900, 1100, np.nan, 800, 1200], nan_ok=True)
    assert read_file(path).beats.time_s[-2] == pytest.approx(23)


def test_an_unknown_label_does_not_pass_as_normal(tmp_path):
    found = read_file(text_file(tmp_path, "time_s,label\n1,normal\n2,PVC\n3,odd\n4,n\n5,N\n"))
    assert found.beats.label[:3].tolist() == ["normal", "ectopic", "artefact"]
    assert '"odd"' in found.warnings[0]


def test_a_cell_that_is_no_number_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match=r'Line 4: "2\.4x"'):
        read_file(text_file(tmp_path, "time_s\n0.8\n1.6\n2.4x\n3.2\n4\n"))


@pytest.mark.parametrize(
    ("name", "count", "duration_s"), [("rr_rest", 910, 963.43), ("rr_trailing_zero", 771, 916.07)]
)
def test_real_interval_lists(data, name, count, duration_s):
    found = rr_ms(data / f"wearables/{name}.txt")
    assert (len(found), found.sum() / 1000) == (count, pytest.approx(duration_s, abs=0.01))


@pytest.mark.parametrize(("header", "row"), [("time_s", "{}"), ("time_s,label", "{},normal")])
def test_beats_in_any_order_are_sorted(tmp_path, header, row):
    time_s = (np.arange(1, 300) * 0.8).round(1)
    for mixed in (time_s[::-1], np.random.default_rng(0).permutation(time_s)):
        contents = read_file(text_file(tmp_path, lines([header, *map(row.format, mixed)])))
        assert contents.beats.time_s == pytest.approx(time_s)
        assert "sorted" in contents.warnings[0]
