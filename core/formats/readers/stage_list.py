"""One stage a line, as a name or a numeric code. The list gives no start, and rarely its step."""

from itertools import dropwhile, groupby

import numpy as np

from core.errors import AmbiguousInputError
from core.formats import limits
from core.formats.number_list import list_holds, list_values
from core.formats.registry import Reader
from core.formats.scoring import stage_runs
from core.formats.scoring_tables.columns import stage_columns
from core.formats.scoring_tables.times import stated_epoch_s
from core.formats.source import Source
from core.formats.stage_names import code_of, decode_stages, stage_of
from core.study.contents import Assumption, Contents
from core.study.rows import EPOCH_S

_STEPS = {"30": "one value for each 30 s", "20": "one for each 20 s", "1": "one a second"}


def accepts(source: Source) -> bool:
    table = source.table
    if len(table.names) == 1:
        cells = [row[0] for row in table.sample]
        if stage_columns(table) or sum(bool(stage_of(c, True)) for c in cells) > len(cells) / 3:
            return True
    return list_holds(source) == "stages"


def read(source: Source) -> Contents:
    table = source.table
    if len(table.names) == 1 and len(table.sample) > 1:
        limits.check_count(source.path, len(table), limits.MAX_DURATION_S, "rows")
        cells = table.texts(0)
    else:
        cells = [f"{v:g}" for v in list_values(source)] if list_holds(source) else table.texts(0)
    labels = list(dropwhile(lambda cell: not (code_of(cell) or stage_of(cell, True)), cells))
    if not labels:
        raise source.error("It lists no stages.")
    titles = [*table.preamble, *table.names, *cells[: len(cells) - len(labels)]]
    stages = decode_stages(source, labels, titles)
    step_s = stated_epoch_s(source, titles) or _usual_step_s(source, stages)
    limits.check_duration(source.path, len(stages) * step_s)
    runs = stage_runs(source, np.arange(len(stages)) * step_s, step_s, stages)
    return Contents("Stage list", stages=runs)


def _usual_step_s(source: Source, stages: list[str]) -> float:
    """Stages that change only after multiples of 30 values were probably written once a second."""
    lengths = [len(list(run)) for _, run in groupby(stages)]
    by_second = len(lengths) > 1 and any(all(n % e == 0 for n in lengths[:-1]) for e in (30, 20))
    too_long = len(stages) * EPOCH_S > 86_400
    if by_second and not too_long:
        cause = f"Its {len(stages)} values may be one for each epoch or one a second."
        raise AmbiguousInputError(source.path, cause, "epoch_s", _STEPS)
    taken = "1" if by_second else "30"
    text = f"It does not say how long a value lasts. Taken: {_STEPS[taken]}."
    source.assume(Assumption(text, "epoch_s", taken, _STEPS, ask=too_long))
    return float(taken)


READER = Reader(
    "stage list",
    accepts,
    read,
    {"epoch_s": "The seconds that one value of a list of stages lasts."},
    priority=-3,
)
