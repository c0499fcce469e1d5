"""What the HRV and pole panes and docks have in common."""

from collections.abc import Collection, Iterator

from core.analysis.steps.hrv import BANDS
from core.analysis.steps.respirogram import RESPIROGRAM, respiration_channel
from core.analysis.steps.tvar import TVAR
from core.analysis.views.scoring import stage_spans
from core.study import Study
from core.tvar.settings import SERIES_NAMES, Series
from widgets import theme
from widgets.dialogs.settings import ask_for_settings
from widgets.plot.canvas import Canvas
from widgets.plot.pane import Offer, Pane
from widgets.session import Session

SERIES_COLOURS = {"rr": theme.HEART, "resp": theme.BREATH}
BAND_COLOURS = {"VLF": theme.GREY, "LF": theme.RED, "HF": theme.GREEN}


def modelled_series(study: Study, recording_id: str) -> list[Series]:
    return ["rr", "resp"] if respiration_channel(study, recording_id) else ["rr"]


def series_title(series: Series, from_ecg: bool = False) -> str:
    return "ECG-derived respirogram" if from_ecg else SERIES_NAMES[series].capitalize()


def trend_offers(study: Study, key: str, title: str, layouts: Collection[str]) -> Iterator[Offer]:
    """A pane for the night's beats, and one that can be asked for each other device."""
    for place, id in enumerate(study.beat_recordings()):
        if place:
            yield Offer(f"{key}/{place}", f"{title}, {study.recording(id).name}", (), id)
        else:
            yield Offer(key, title, layouts, id)


def layouts_with_room(study: Study) -> set[str]:
    """The night's layout has room for more of the model unless other sensors fill it."""
    crowded = any(study.channels(kind) for kind in ("spo2", "audio", "accel", "activity"))
    return {"poles"} if crowded else {"night", "poles"}


def tint_stages(pane: Pane, canvas: Canvas) -> None:
    """A tint behind the traces, and a strip along the bottom."""
    for stage, spans in stage_spans(pane.study).items():
        colour = theme.STAGE_COLOURS[stage]
        canvas.bands(spans, colour(0.16 if stage == "N3" else 0.09))
        canvas.bands(spans, colour(), top=1 - 4 / canvas.height)


def ask_for_model_settings(session: Session) -> None:
    ask_for_settings(session, [TVAR, BANDS, RESPIROGRAM])
