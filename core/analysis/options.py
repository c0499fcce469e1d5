"""KEY=VALUE options: settings of the analysis, and options for reading files."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Mapping

from core.analysis import load_steps
from core.errors import UserError
from core.settings import describe
from core.study import Edit, Section, Study


def sections() -> list[Section[object]]:
    load_steps()
    return sorted(Section.ALL.values(), key=lambda section: section.title)


def setting_keys() -> list[str]:
    return [f"{s.name}.{field}" for s in sections() for field in describe(s.settings_class)]


def split_options(
    options: Mapping[str, str], read_options: Collection[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The options for reading, and the settings by their full keys.

    A setting's section may be left out where only one section has such a field.
    """
    keys = setting_keys()
    reading, settings = {}, {}
    for given, value in options.items():
        key = given.strip().lower().replace("-", "_")
        matches = [full for full in keys if key in (full, full.partition(".")[2])]
        if key in read_options:
            reading[key] = value
        elif len(matches) == 1:
            settings[matches[0]] = value
        else:
            close = matches or difflib.get_close_matches(key, [*keys, *read_options], cutoff=0.5)
            hint = (
                f"Did you mean {' or '.join(close)}?" if close else "`veglia settings` lists them."
            )
            raise UserError(f"There is no setting '{given}'. {hint}")
    return reading, settings


def settings_edit(study: Study, settings: Mapping[str, object]) -> Edit:
    """Set settings by their full keys.

    The rest are stored as they stand, so that a later version's defaults do not change this study.
    """
    by_section: dict[str, dict[str, object]] = defaultdict(dict)
    for key, value in settings.items():
        section, _, field = key.partition(".")
        by_section[section][field] = value
    described = ", ".join(f"{key} = {value}" for key, value in settings.items())
    changes = [section.change(study, by_section[section.name]) for section in sections()]
    return Edit(f"Set {described}" if described else "", changes)
