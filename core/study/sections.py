"""Where a method's settings are kept in a study."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, ClassVar, Generic, TypeVar

from core.settings import describe
from core.study.derived import derived
from core.study.edit import Edit, SetValue
from core.study.study import Study

T = TypeVar("T")


class Section(Generic[T]):
    """Makes a settings dataclass part of every study, of its dialog and of `--set NAME.FIELD`."""

    ALL: ClassVar[dict[str, "Section[Any]"]] = {}

    def __init__(self, name: str, title: str, settings_class: type[T]) -> None:
        self.name = name
        self.title = title
        self.settings_class = settings_class
        self.key = f"settings/{name}"
        Section.ALL[name] = self

    def of(self, study: Study) -> T:
        return _settings(study, self)

    def json_of(self, study: Study) -> dict[str, Any]:
        return asdict(_settings(study, self))

    def change(self, study: Study, values: Mapping[str, object]) -> SetValue:
        """Set some fields, from values or text. Raises UserError for one that is not allowed."""
        fields = describe(self.settings_class)
        parsed = {name: fields[name].parse(v, f"{self.name}.{name}") for name, v in values.items()}
        merged = self.json_of(study) | parsed
        self.settings_class(**merged)  # it may refuse a combination
        return SetValue(self.key, merged)

    def edit(self, study: Study, **values: object) -> Edit:
        described = ", ".join(f"{self.name}.{name} = {value}" for name, value in values.items())
        return Edit(f"Set {described}", [self.change(study, values)])


@derived(compare=True)
def _settings(study: Study, section: Section[Any]) -> Any:
    known = describe(section.settings_class)
    stored = study.value(section.key, {})
    return section.settings_class(**{name: stored[name] for name in stored if name in known})
