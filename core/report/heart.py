"""Heart rate variability, for the night and by stage."""

from core.export.material import Material
from core.hrv.measures import MEASURES
from core.report.blocks import Block, Paragraph, Table, section
from core.report.figures import MISSING, number

_SHOWN = (
    "mean_hr_bpm",
    "mean_nn_ms",
    "sdnn_ms",
    "rmssd_ms",
    "pnn50_pct",
    "vlf_ms2",
    "lf_ms2",
    "hf_ms2",
    "lf_hf",
    "hf_nu",
    "sd1_ms",
    "sd2_ms",
    "sample_entropy",
    "dfa_a1",
)


def heart(material: Material) -> list[Block]:
    night = material.summary["hrv"]
    if not night.get("intervals"):
        return []
    parts = {"Night": night, **night["by_stage"]}
    rows = [
        [MEASURES[key].title, *(number(of[key], _decimals(key)) for of in parts.values())]
        for key in _SHOWN
        if any(of[key] is not None for of in parts.values())
    ]
    rows.append(["Intervals", *(number(of["intervals"]) for of in parts.values())])
    rows.append(
        ["Corrected or left out (%)", *(number(of["corrected_pct"]) for of in parts.values())]
    )
    remark = _method(material)
    if any(MISSING in row for row in rows):
        remark += " A dash: too few beats without a gap for that measure."
    return section("Heart rate variability", Table(["", *parts], rows), Paragraph(remark, "remark"))


def _decimals(key: str) -> int:
    return max(MEASURES[key].decimals, 1)


def _method(material: Material) -> str:
    study, settings = material.study, material.summary["settings"]
    bands, spectrum = settings["bands"], settings["hrv"]["spectrum"]
    recording = study.recording(study.primary or "")
    kinds = {channel.kind for channel in recording.channels}
    by_pulse = recording.pulse_beats or ("ppg" in kinds and "ecg" not in kinds)
    return (
        f"From the corrected intervals (NN) of {material.text(recording.name)}"
        f"{', which are between pulse waves, not R-peaks' if by_pulse else ''}. Spectra by "
        f"the {spectrum.title()} method: LF is {bands['vlf_to_hz']:g} to "
        f"{bands['lf_to_hz']:g} Hz and HF {bands['lf_to_hz']:g} to {bands['hf_to_hz']:g} Hz."
    )
