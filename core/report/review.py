"""What was reviewed and what was not, and the warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

from core.export.material import Material
from core.report.blocks import Block, Facts, Heading, Paragraph, Together
from core.report.figures import counted, number

_MOST_WARNINGS = 12
_MOST_TYPES = 6


def review(material: Material, anonymous: bool) -> list[Block]:
    summary = material.summary
    rows = [
        *_beats(summary["beats"], summary["review"]),
        ("Stages", _stages(summary["review"])),
        *_suggestions(summary.get("staging", {}), summary["review"]),
        *_scorers(summary.get("scorers", {}), anonymous),
        ("Events", _events(summary["review"])),
        ("Signal lost", _lost(summary)),
    ]
    blocks: list[Block] = [
        Heading("What was reviewed, and what was not"),
        Facts("", rows, prose=True),
    ]
    texts = summary["warnings"]
    warnings = [Paragraph(f"• {text}", "remark") for text in texts[:_MOST_WARNINGS]]
    if len(texts) > _MOST_WARNINGS:
        more = f"• {len(texts) - _MOST_WARNINGS} more are in the exported summary.json."
        warnings.append(Paragraph(more, "remark"))
    heading = [Paragraph("Warnings", "strong")] if warnings else []
    return [Together(blocks, after_first_page=True), *heading, *warnings]


def _beats(beats: Mapping[str, Any], work: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if not beats:
        return
    text = (
        f"{counted(beats['count'], 'beat')}, {beats['ectopic']} marked ectopic. Corrected by hand: "
        f"{work['beats_by_hand']} placed or relabelled, {work['beats_removed']} removed or moved "
        f"away, {counted(work['corrections_accepted'], 'proposed correction')} accepted; "
        f"{work['beats_kept']} looked at and kept. "
        f"{counted(beats['suspects_left'], 'suspect')} left unreviewed."
    )
    if beats["corrected_pct"] is not None:
        text += f" {number(beats['corrected_pct'], 2)} % of the intervals in use are corrected."
    yield "Beats", text


def _stages(work: Mapping[str, Any]) -> str:
    return (
        f"{counted(work['epochs'], 'epoch')}: {work['epochs_by_hand']} scored by hand, "
        f"{work['epochs_imported']} imported, {work['epochs_from_suggestions']} accepted from "
        f"suggestions, {work['epochs_unscored']} unscored."
    )


def _suggestions(staging: Mapping[str, Any], work: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if not staging or not (work["epochs_from_suggestions"] or work["epochs_unscored"]):
        return
    minutes = ", ".join(
        f"{stage} {number(of)} min" for stage, of in staging["suggested_min"].items()
    )
    text = (
        f"From {', '.join(staging['signals'])}, without EEG: {minutes}. They count only where "
        "someone accepted them."
    )
    if staging["model_kappa"] is not None:
        text += f" The model's cross-validated kappa is {number(staging['model_kappa'], 2)}."
    yield "Suggestions", f"{text} {staging['caution'] or ''}".strip()


def _scorers(scorers: Mapping[str, Any], anonymous: bool) -> Iterator[tuple[str, str]]:
    for pair in scorers.get("comparisons", ()):
        said = [
            f"{events['kind'].replace('_', ' ')} events: {events['both']} by both, "
            f"{events['first_only']} by the first alone, {events['second_only']} by the second"
            for events in pair["events"]
        ]
        if pair["epochs_compared"]:
            said.insert(
                0,
                f"{number(pair['agreement_pct'])} % of {counted(pair['epochs_compared'], 'epoch')} "
                f"agree, kappa {number(pair['kappa'], 2)}",
            )
        names = "Two scorings" if anonymous else f"'{pair['first']}' and '{pair['second']}'"
        left = f"{pair['unsettled']} of {counted(pair['disagreements'], 'disagreement')} unsettled"
        if said:
            yield "Scorers", f"{names}: {'; '.join(said)}. {left}."


def _events(work: Mapping[str, Any]) -> str:
    def listed(status: str, words: str) -> str:
        counts = [of for of in work["events_by_type"] if of[status]]
        types = [f"{of['type'].replace('_', ' ')}: {of[status]}" for of in counts]
        shown = ", ".join(types[:_MOST_TYPES] + ["others"] * (len(types) > _MOST_TYPES))
        return f"{work[f'events_{status}']} {words}" + (f" ({shown})." if shown else ".")

    return " ".join(
        [
            listed("accepted", "accepted, drawn or imported"),
            listed("proposed", "only proposed, and not reviewed"),
            listed("rejected", "rejected"),
        ]
    )


def _lost(summary: Mapping[str, Any]) -> str:
    work = summary["review"]
    minutes = {
        "Gaps in the recording": work["gaps_min"],
        "heart signal in gaps or artefact": work.get("beats_lost_min"),
        "SpO2 not valid": work["spo2_lost_min"],
        "no sound": summary["sound"]["no_signal_min"],
    }
    known = [f"{name} {number(lost)} min" for name, lost in minutes.items() if lost is not None]
    text = f"{'; '.join(known)}."
    if (usable_pct := summary["beats"].get("usable_pct")) is not None:
        text += f" Usable intervals cover {number(usable_pct)} % of the heart's recording."
    return text
