"""What a reader found in a file. All times count from the file's own start."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime

from core.arrays import Spans
from core.dsp import spans
from core.errors import option_hint
from core.study.recording import Channel
from core.study.rows import Beats, Events, StageRuns


@dataclass(frozen=True)
class Assumption:
    """The usual reading of an ambiguous file. The window asks; the command line warns."""

    text: str  # a sentence that says what was taken
    option: str  # the reading option that settles it
    taken: str
    choices: Mapping[str, str] = field(default_factory=dict)  # value: description
    ask: bool = True  # False where the reading is safe enough to show without asking

    def __str__(self) -> str:
        return f"{self.text} Change that with {option_hint(self.option, self.choices)}."


@dataclass(frozen=True)
class Contents:
    format: str  # as users call it: "EDF+D"
    start: datetime | None = None
    dated: bool = True  # False if only the time of day of `start` is known
    duration_s: float = 0.0  # of signal or beats, gaps included; 0 for a scoring
    _: KW_ONLY
    sensor_start_s: float | None = None  # by a clock that the other files of its device share
    channels: tuple[Channel, ...] = ()
    gaps: Spans = field(default_factory=lambda: spans.NO_SPANS)  # no interval may span one
    beats: Beats = field(default_factory=Beats)
    implied_beats: int = 0  # of those, the ones that open a run of intervals and have no row
    pulse_beats: bool = False  # the beats are pulse waves, not R-peaks
    stages: StageRuns = field(default_factory=StageRuns)
    events: Events = field(default_factory=Events)
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    patient: Mapping[str, str] = field(default_factory=dict)  # name, code, sex, birth_date (ISO)
    questionnaires: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)
    simulated: bool = False  # the file says that it is no real recording
    warnings: tuple[str, ...] = ()  # each repair, as a sentence without the file's name
    assumptions: tuple[Assumption, ...] = ()

    @property
    def notices(self) -> tuple[str, ...]:
        """Everything that the user should be told."""
        return (*self.warnings, *map(str, self.assumptions))
