import pytest

from core.analysis.figure_names import Figure, figures


@pytest.mark.parametrize(
    ("key", "value", "name", "text"),
    [
        ("total_sleep_min", 97.54, "Total sleep", "97.5 min"),
        ("ahi", 16.0, "AHI", "16.0 /h"),
        ("ulf_ms2", 5620.0, "ULF", "5,620.0 ms²"),
        ("tilt_mean_deg", 11.2, "Tilt mean", "11.2°"),
        ("sensitivity_pct", 99.9612, "Sensitivity", "99.961 %"),
        ("rr_concordance", 0.99996, "RR concordance", "0.9999"),
        ("start", "2025-01-14T22:45:00", "Start", "2025-01-14 22:45:00"),
        ("ulf_ms2", "It needs an hour.", "ULF", "It needs an hour."),
        ("rem_latency_min", None, "REM latency", "–"),
    ],
)
def test_a_figure_reads_as_people_write_it(key, value, name, text):
    assert figures({key: value}) == (Figure(name, text),)


def test_a_list_is_named_by_its_types_and_empty_remarks_are_left_out():
    (listed,) = figures({"events": [{"type": "apnea", "proposed": 3}], "reason": ""})
    assert listed.parts == (Figure("Apnea", "", (Figure("Proposed", "3"),)),)
