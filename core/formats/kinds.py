"""What a channel measures, guessed from its label and unit."""

import re

from core.formats.text import key, plain

_VOLTS = {"v", "mv", "uv", "nv", "volt", "volts", "millivolt", "microvolt"}
_PER_MINUTE = {"bpm", "1min", "min", "min1", "beatsmin", "bmin"}

# The first rule that matches wins. Patterns see lower-case words without accents.
_RULES = [
    (kind, re.compile(pattern))
    for kind, pattern in (
        # About a sensor, or derived from one, though named after it.
        ("resp", r"(thora|chest|resp)\w* imped|imped\w* (pneumo|resp)"),
        ("accel", r"^[xyz] (chest|sternum|trunk|back|hip|waist|ankle|wrist|leg|arm|thigh)$"),
        ("other", r"imped|\bimp\b|quality|qualit|status|\bstat\b|batter|voltage|\bcrc|marker"),
        ("other", r"\b(lead ?)?off\b|trigger|\bevent|annot|confidence|\bsqi\b|\b(ptt|pwa|hrv)\b"),
        ("other", r"^(eeg|eog|emg)|\b(eeg|eog|emg|eda|gsr|rri?|ibi|ppi|nn)\b|\btemp(?!.*nas)"),
        ("other", r"(resp\w*|breath\w*|atem) ?(rate|freq)|\b(fr|freq\w*) resp|limit|phase|leak"),
        ("other", r"\b(leg|legs|plm\w*|tib\w*|jambe|bein|gamba|pierna|chin|eye|blood press\w*)\b"),
        (
            "ppg",
            r"(?<!inductance )(?<!resp )\bplet|\bppg|\bbvp\b|photopl|\bpulse? ?(wave|wav|kurve)",
        ),
        ("ppg", r"onde de pouls|pulswelle|onda (de|del) p[ou]lso"),
        (
            "pulse",
            r"\b(hr|h r|pr|fc|hf|bpm)\b|(heart|pulse?) ?(rate|freq)|herzfreq|hartslag|polsfreq",
        ),
        ("pulse", r"\bfre[cq]\w* card"),
        (
            "spo2",
            r"\bs[ap] ?[o0] ?2|^so2$|\bo2 ?sat|\bosat|\bsat\b|\bsat ?o2|satura|sattigung|\boxygen",
        ),
        ("spo2", r"sauerstoff|血氧|сатурац"),
        ("pulse", r"\b(pulse?|pouls|polso|pulso|pols|syke)\b|пульс|心率|脉率"),
        ("ecg", r"e[ck]g|ele[ck]tro[ck]ardio|экг|心电|心電|\bml ?i{1,3}\b|\bav[rlf]\b"),
        ("ecg", r"\b(lead|ableitung|deriv\w*) ?(i{1,3}|v[1-6])\b|^(i{2,3}|v[1-6]|mcl ?[1-6])$"),
        ("gyro", r"gyr|angular (vel|rate)"),
        ("mag", r"\bmag(n|net\w*)? ?[xyz]?\b|compass"),
        ("accel", r"\bacc(el\w*)? ?[xyz]?\d?\b|beschleunig|\bacele|\b[xyz] ?(axis|achse)\b"),
        ("position", r"\bpos(ition\w*|angle|ture|izione|icion|icao|tura|itie)?\b|bodypos|lage\b"),
        ("position", r"^body$|体位"),
        ("activity", r"a[ck]tivi|attivita|actigra|\bmove(ment)?\b|motion|beweg|mouvement|^act$"),
        ("other", r"volume audio|audio volume|snor|schnarch|ronfl|russa|ronqui"),
        ("audio", r"audio|\bsound|\bmic(ro|rophone)?\b|mikro|stetho|\bpcg\b|trache"),
        ("resp", r"resp|breath|flow|\bflu(x|ss|sso|jo|xo)\b|\bdebit|\batm(ung)?\b|\batem|\badem"),
        (
            "resp",
            r"\bthor|\btho\b|\bthx\b|\btora[cx]|chest|brust|\babd|\baddom|bauch|\brip\b|ribcage",
        ),
        ("resp", r"nasal|\bnaf\b|can+ul|\btherm|effort|\b(new ?)?air\b|\bptaf\b|\bpzt\b|^sum$"),
        ("resp", r"\brsp\b|呼吸|дыхан|поток"),
    )
]
_KIND_OF_UNIT = {
    "accel": {"g", "mg", "ms2", "mss"},
    "gyro": {"dps", "degs", "rads", "degsec"},
    "mag": {"ut", "gauss", "mgauss"},
}


def guess_kind(label: str, unit: str = "") -> str:
    """The channel's kind, or `other`. Bare electrode codes that may not be ECG stay `other`."""
    unit_key = key(unit)
    if unit_key in {"ohm", "kohm", "ω", "kω"} and "resp" not in plain(label):
        return "other"
    split_at_capitals = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)
    words = plain(split_at_capitals)
    kind = next((kind for kind, pattern in _RULES if pattern.search(words)), None)
    if kind is None:
        if re.search(r"(^|\b|a|g|m)[xyz]$", words):
            return next((k for k, units in _KIND_OF_UNIT.items() if unit_key in units), "other")
        return "other"
    if unit_key in _PER_MINUTE and kind in {"ecg", "ppg", "spo2"}:
        return "pulse"
    if kind == "resp" and unit_key in {"bpm", "rpm", "brpm", "1min", "min", "trmin"}:
        return "other"
    if kind == "pulse" and unit_key in _VOLTS and re.fullmatch(r"p[ou]+ls[eo]?", words):
        return "ppg"
    if (kind == "ecg" and unit_key in {"ms", "s"}) or (kind == "audio" and unit_key == "db"):
        return "other"
    return kind
