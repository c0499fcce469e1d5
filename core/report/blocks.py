"""The parts that a report is made of. Their texts are plain: nothing in them is markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from core.arrays import Floats, Spans

Ticks = Sequence[tuple[float, str]]


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    style: Literal["body", "strong", "remark", "small", "warning"] = "body"


class Facts(NamedTuple):
    """Names with their values: numbers at the right edge, or else `prose` that wraps."""

    title: str
    rows: Sequence[tuple[str, str]]
    prose: bool = False


class Table(NamedTuple):
    """The first column names the rows, and the others hold numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Tile(NamedTuple):
    name: str
    value: str
    unit: str
    remark: str = ""


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Lane(NamedTuple):
    """Stretches of time in one row. `colour` is a stage or a type of event."""

    name: str
    colour: str
    solid_s: Spans
    faint_s: Spans  # what nobody has accepted


class Lanes(NamedTuple):
    name: str
    lanes: Sequence[Lane]
    stepped: bool = False  # joined by a line, as a hypnogram is


class Curve(NamedTuple):
    name: str
    unit: str
    colour: Literal["heart", "pole", "oxygen", "breath", "trace"]
    time_s: Floats
    values: Floats  # NaN breaks the line
    limits: tuple[float, float]
    rule: float | None = None  # a level that a dashed line marks


class Plot(NamedTuple):
    """Tracks on one axis of study time."""

    start_s: float
    end_s: float
    ticks: Ticks
    axis_name: str
    tracks: Sequence[Lanes | Curve]
    marks: Ticks = ()  # named lines across all the tracks
    caption: str = ""  # above it
    compact: bool = False


class Beside(NamedTuple):
    """Columns of equal width."""

    columns: Sequence[Sequence["Block"]]


class Together(NamedTuple):
    """Blocks that a page break should not part."""

    blocks: Sequence["Block"]
    after_first_page: bool = False


class SigningLines(NamedTuple):
    """Room to write by hand, above each of the names."""

    names: Sequence[str]


Block = Heading | Paragraph | Facts | Table | Tiles | Plot | Beside | Together | SigningLines


@dataclass(frozen=True)
class Report:
    title: str
    subject: str  # whose night it is, at the head of every page
    state: str  # draft, signed or changed since signed
    footer: str
    anonymous: bool
    blocks: Sequence[Block]


def beside(*columns: Sequence[Block]) -> list[Block]:
    """The columns that have something in them. One alone keeps to half the page."""
    filled = [column for column in columns if column]
    return [Beside(filled if len(filled) > 1 else [*filled, []])] if filled else []


def section(title: str, *blocks: Block) -> list[Block]:
    """Nothing, if there is nothing under the heading."""
    return [Together([Heading(title), *blocks])] if blocks else []
