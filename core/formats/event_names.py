"""Events and beats by their names in many programs and languages."""

import re
from functools import lru_cache

from core.formats.text import key, plain
from core.study.rows import EVENT_TYPES

# The first pattern that matches a whole word gives the type.
_TYPES = [
    (event_type, re.compile(pattern))
    for event_type, pattern in (
        (
            "arousal",
            r"(micro)?arousals?|microeveils?|weckreaktion|(micro)?risveglio|(micro)?despertar",
        ),
        ("hypopnea", r"h?[iy]popn(o?ei?a|ee|oe|eu)[sn]?|hyp|hypo|hpo|гипопноэ"),
        ("apnea", r"apn(o?ei?a|ee|oe|eu|e)[sn]?|апноэ"),
        ("desaturation", r"des+at\w*|ents?a+e?t+igung\w*|десатурация"),
        ("limb_movement", r"p?lms?|mj|mpj|(limb|leg)movements?|beinbewegung\w*"),
        ("snore", r"snor(e|es|ing)|ronflements?|schnarch\w*|russamento|ronquidos?|snurk\w*"),
    )
]
_SUBTYPES = {
    "obstructive": re.compile(r"ob?str?\w*|obs|o|обструктивное"),
    "central": re.compile(r"[cz]ent\w*|cen|c|центральное"),
    "mixed": re.compile(r"mi[xs]t?(ed|e|a|o)?|gemischte?|gemengde?|m|смешанное"),
}
_QUALIFIERS = re.compile(
    r"sleep|events?|eeg|spo2|sao2|o2|oxygen|relative?|left|right|[lr]|resp\w*|spont\w*|asda|aasm"
    r"|unclassified|unknown|periodic|single|train|micro|\d+"
)
_ABBREVIATIONS = {
    "oa": ("apnea", "obstructive"),
    "ca": ("apnea", "central"),
    "ma": ("apnea", "mixed"),
    "clearairway": ("apnea", "central"),
    "oh": ("hypopnea", "obstructive"),
    "ch": ("hypopnea", "central"),
    "respiratoryevent": ("respiratory", ""),
    "signalloss": ("no_signal", ""),
}
_POSITIONS = {
    "supine": "supine back dos rucken ruckenlage supino supina rug",
    "prone": "prone front ventre bauch bauchlage prono prona buik",
    "left": "left gauche links sinistra izquierda",
    "right": "right droite rechts destra derecha",
    "upright": "upright up sitting standing debout assis aufrecht eretto",
}
_POSITION_OF = {name: side for side, names in _POSITIONS.items() for name in names.split()}
_OWN_TYPES = {key(event_type): event_type for event_type in EVENT_TYPES}
# An artefact of another channel, such as "SpO2 artifact", must not discard heartbeats.
_ARTEFACT = re.compile(r"(e[ck]g|signal)?art[ei]fa[ckt]to?s?(e[ck]g)?")
_LIGHTS_OFF = re.compile(
    r"lights?(off|out)|lichtaus|lichtuit|lumieres?eteintes?|lucis?pente|lucespenta"
)
_LIGHTS_ON = re.compile(r"lights?on|lichta+n|lichtein|lumieres?allumees?|luciaccese|luceaccesa")

BEAT_SYMBOLS = {  # of WFDB. Ectopic beats are those that do not come from the sinus node.
    **dict.fromkeys("NLRB", "normal"),
    **dict.fromkeys("AaJSVrFejnE/f", "ectopic"),
    **dict.fromkeys("Q?", "artefact"),
}
_BEAT_WORDS = {
    "normal": "normal sinus nn ok",
    "ectopic": "ectopic pvc pac apc vpc ves sves veb sveb ventricular supraventricular paced",
    "artefact": "artefact artifact noise bad invalid x",
}
_BEAT_LABEL_OF = {word: label for label, words in _BEAT_WORDS.items() for word in words.split()}
_BEAT = re.compile(r"(?:beat|qrs|r ?peak|r ?wave|heartbeat)(?: (\w+))?|(\w+) beat")


@lru_cache(maxsize=1024)
def event_type_of(label: str, lasts: bool = False) -> tuple[str, str] | None:
    """Our type and subtype for a label.

    A remark such as "no apnea seen" names a type too, so a label with unknown words in it counts
    only if it `lasts` as an event would.
    """
    if len(label) > 80:
        return None
    name = key(label)
    if name in _OWN_TYPES:
        return _OWN_TYPES[name], ""
    if name in _ABBREVIATIONS:
        return _ABBREVIATIONS[name]
    if _ARTEFACT.fullmatch(name):
        return "artefact", ""
    if side := _POSITION_OF.get(re.sub(r"body|position|posture|lateral|side", "", name)):
        return "position", side

    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label))
    text = re.sub(r"\b(limb|leg) (?=mov)|\b(micro) (?=eveil)", r"\1\2", text)
    text = re.sub(r"^a (?=obs|cen|mix|mis|zen|gem|ost)", "apnea ", text)  # as Noxturnal shortens it
    words = re.sub(r"^h (?=obs|cen|mix|mis|zen|gem|ost)", "hypopnea ", text).split()
    if re.search(r"art[ei]fa|rera|\b(no|not|end|ends|index|minute)\b", text):
        return None
    for event_type, pattern in _TYPES:
        others = [word for word in words if not pattern.fullmatch(word)]
        if len(others) == len(words):
            continue
        subtypes = {w: kind for w in others for kind, p in _SUBTYPES.items() if p.fullmatch(w)}
        unknown = [w for w in others if not (w in subtypes or _QUALIFIERS.fullmatch(w))]
        if not unknown or (lasts and (words[0] not in unknown or len(words) == 2)):
            breathing = event_type in ("apnea", "hypopnea")
            return event_type, next(iter(subtypes.values()), "") if breathing else ""
    return None


def lights_of(label: str) -> str | None:
    """`off` or `on`, if the label marks the lights."""
    name = key(label[:80])
    return "off" if _LIGHTS_OFF.fullmatch(name) else "on" if _LIGHTS_ON.fullmatch(name) else None


def beat_label_of(label: str) -> str | None:
    """`normal`, `ectopic` or `artefact` for a WFDB symbol or a word in a column of beat labels."""
    return BEAT_SYMBOLS.get(label) or _BEAT_LABEL_OF.get(key(label))


@lru_cache(maxsize=64)
def annotated_beat(label: str) -> str | None:
    """The beat label of an annotation such as `Beat ectopic` or `QRS`; None for any other."""
    match = _BEAT.fullmatch(plain(label[:40]))
    if match is None:
        return None
    word = match[1] or match[2]
    return beat_label_of(word.upper()) if word else "normal"
