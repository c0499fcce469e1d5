"""The notes, the signature and the settings."""

from datetime import datetime
from pathlib import PureWindowsPath

from core.export.material import Material
from core.report.blocks import Block, Heading, Paragraph, SigningLines, section
from core.settings import describe
from core.study import Section
from core.study.signature import DRAFT, SIGNED


def notes(material: Material, anonymous: bool) -> list[Block]:
    text = material.study.value("notes", "")
    if not text.strip():
        return []
    if anonymous:
        return section("Reviewer's notes", Paragraph("Left out of this anonymous copy.", "remark"))
    return [Heading("Reviewer's notes"), Paragraph(text.rstrip())]


def signature(material: Material) -> list[Block]:
    signed = material.summary["signature"]
    if signed["state"] == DRAFT:
        text = "Draft: nobody has signed these results in Veglia."
        lines = SigningLines(["Name", "Date", "Signature"])
        return section("Signature", Paragraph(text, "strong"), lines)
    who = "by a reviewer whose name and date are left out"
    if signed["name"]:
        moment = datetime.fromisoformat(signed["time"])
        offset = moment.isoformat(timespec="seconds")[19:]
        who = f"by {signed['name']} on {moment:%Y-%m-%d at %H:%M} (UTC{offset})"
    if signed["state"] == SIGNED:
        statement = Paragraph(f"Signed {who}.", "strong")
    else:
        statement = Paragraph(
            f"Changed since signed {who}. {signed['reason']} That signature does not cover "
            "this report.",
            "warning",
        )
    digest = Paragraph(f"Digest of the results at signing (SHA-256): {signed['digest']}", "remark")
    return section("Signature", statement, digest)


def settings(material: Material, anonymous: bool) -> list[Block]:
    changed, listed = [], []
    for name, values in material.summary["settings"].items():
        defaults = describe(Section.ALL[name].settings_class)
        texts = {key: _setting_text(material, value, anonymous) for key, value in values.items()}
        changed += [
            f"{name}.{key} = {texts[key]}" for key in values if values[key] != defaults[key].default
        ]
        listed.append(f"[{name}] {', '.join(f'{key}={t}' for key, t in texts.items())}.")
    which = f"Changed from the defaults: {', '.join(changed)}." if changed else "All are defaults."
    return section(
        "Settings",
        Paragraph(f"Veglia {material.summary['version']}. {which}", "remark"),
        Paragraph("   ".join(listed), "small"),
    )


def _setting_text(material: Material, value: object, anonymous: bool) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        # A folder's name can be a person's.
        text = PureWindowsPath(value).name if anonymous and PureWindowsPath(value).root else value
        return material.text(text) or "none"
    return f"{value:g}"
