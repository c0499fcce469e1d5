"""Sleep stages by their names in many programs and languages, and by numeric codes."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from core.errors import AmbiguousInputError
from core.formats.reading import Reading
from core.formats.text import key, quoted
from core.study.contents import Assumption
from core.study.rows import UNSCORED

RESTLESS = "restless"  # wake that statistics by stage leave out

_NAMES = {
    "W": "wake awake waking wakefulness wk s0 eveil veille wach veglia sveglio vigilia despierto "
    "wakker waak vaken vagen acordado бодрствование",
    "N1": "n1 s1 nrem1 nonrem1 nr1",
    "N2": "n2 s2 nrem2 nonrem2 nr2",
    "N3": "n3 n4 s3 s4 nrem3 nrem4 nonrem3 nonrem4 nr3 nr4 sws n34 slowwave deepsleep tiefschlaf",
    "NREM": "nrem nonrem lightsleep leichtschlaf",
    "R": "rem paradoxal paradoxical",
    UNSCORED: "unscored notscored nostage unstaged movementtime",
}
# These mean a stage only where nothing else can stand: after "stage", or in a column of stages.
_SHORT_NAMES = {
    "W": "w",
    "N3": "deep",
    "NREM": "n nr light core",
    "R": "r sp mor",
    UNSCORED: "u un uns unknown undefined unsure none na nan m mt mvt movement bewegung a art "
    "artefact artifact artefakt indeterminate",
}
_STAGE_OF = {name: stage for stage, names in _NAMES.items() for name in names.split()}
_STAGE_OF_SHORT = {name: stage for stage, names in _SHORT_NAMES.items() for name in names.split()}
_NUMBERED = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N3", "5": "R"}
_NUMBERED |= {"i": "N1", "ii": "N2", "iii": "N3", "iv": "N3", "6": UNSCORED, "9": UNSCORED}
_STAGE_WORDS = re.compile(
    r"(?:sleep|schlaf|slaap)?(stage|stadium|stade|stadio|fase|etapa)?(.*?)(?:sleep|schlaf)?"
)
_CODE = re.compile(r"([-+]?\d{1,4})(?:[.,]0*(?:e\+00)?)?")

CODINGS = {
    "W,N1,N2,N3,R": "0 W, 1 N1, 2 N2, 3 N3, 4 R",
    "W,N1,N2,N3,N3,R": "0 W, 1 N1, 2 N2, 3 and 4 N3, 5 R",
    "W,R,N1,N2,N3,N3": "0 W, 1 R, 2 N1, 3 N2, 4 and 5 N3",
    "N3,N3,N2,N1,R,W": "5 W, 4 R, 3 N1, 2 N2, 1 and 0 N3",
}


@lru_cache(maxsize=1024)
def stage_of(label: str, short: bool = False) -> str | None:
    """The stage that a label names. `short` admits names like `R`, which may mean other things."""
    name = key(label)
    if len(name) > 40:
        return None
    if name in _STAGE_OF:
        return _STAGE_OF[name]
    parts = _STAGE_WORDS.fullmatch(name)
    assert parts
    says_stage, rest = bool(parts[1]) or name.startswith("sleep"), parts[2]
    if not rest:
        return UNSCORED if "?" in label and (short or says_stage) else None
    if parts[1] and rest in _NUMBERED:
        return _NUMBERED[rest]
    return _STAGE_OF.get(rest) or (_STAGE_OF_SHORT.get(rest) if short or says_stage else None)


def code_of(label: str) -> str | None:
    """A numeric code in its plain spelling: `2.0` gives `2`."""
    match = _CODE.fullmatch(label.replace("−", "-"))
    return str(int(match[1])) if match else None


def decode_stages(reading: Reading, labels: list[str], legend: Iterable[str] = ()) -> list[str]:
    """The stage, or RESTLESS, of each cell of a column. `legend` may say what its codes mean."""
    names = {label: code_of(label) or label for label in dict.fromkeys(labels)}
    codes = sorted({name for name in names.values() if code_of(name)}, key=int)
    if given := reading.options.get("stage_codes"):
        meaning = _parse_coding(reading, given)
    else:
        meaning = _usual_coding(reading, codes, names, legend) if codes else {}
    stages = {
        label: meaning.get(name.casefold()) or (stage_of(label, short=True) if label else UNSCORED)
        for label, name in names.items()
    }
    if unknown := [label for label, stage in stages.items() if stage is None]:
        shown = ", ".join(quoted(label, 20) for label in unknown[:6])
        count = sum(stages[label] is None for label in labels)
        if count > len(labels) / 2:
            cause = f"Its stages {shown} are unknown. Name them, as in {unknown[0][:20]}=N2."
            raise AmbiguousInputError(reading.path, cause, "stage_codes")
        reading.warn(f"{count} entries ({shown}) are no known stage and were left unscored.")
    return [stages[label] or UNSCORED for label in labels]


def _usual_coding(
    reading: Reading, codes: list[str], labels: Collection[str], legend: Iterable[str]
) -> dict[str, str]:
    pairs = re.findall(
        r"(-?\d+)\s*[:=]\s*([^\W\d][\w -]*?)\s*(?=[,;\n]|-?\d+\s*[:=]|$)", "\n".join(legend)
    )
    stated = {str(int(code)): stage for code, name in pairs if (stage := stage_of(name, True))}
    if len(set(stated.values())) >= 3:
        taken = ",".join(f"{code}={stage}" for code, stage in stated.items())
        meaning, basis = stated, "as the file explains them"
    else:
        stated = {}
        names_rem = any(stage_of(label, short=True) == "R" for label in labels)
        taken = "W,N1,N2,N3,N3,R" if "5" in codes or names_rem else "W,N1,N2,N3,R"
        meaning, basis = _parse_coding(reading, taken), "in the usual way"
    read_as = ", ".join(
        f"{code} = {meaning[code].replace(RESTLESS, 'restless W')}"
        for code in codes
        if code in meaning
    )
    text = f"Its numeric stage codes were read {basis}: {read_as}."
    choices = {taken: read_as} | CODINGS
    reading.assume(Assumption(text, "stage_codes", taken, choices, ask=not stated))
    return meaning


def _parse_coding(reading: Reading, text: str) -> dict[str, str]:
    meaning = {"-1": RESTLESS}
    for position, item in enumerate(re.split(r"[,;]", text)):
        name, _, label = (part.strip() for part in item.replace(":", "=").rpartition("="))
        stage = RESTLESS if key(label) == RESTLESS else stage_of(label, short=True)
        if stage is None:
            raise reading.error(
                f"stage_codes cannot be {quoted(text)}: {quoted(label)} is no stage. "
                "Write it like W,N1,N2,N3,R or 0=W,1=R,2=N1."
            )
        meaning[(code_of(name) or name.casefold()) if name else str(position)] = stage
    return meaning
