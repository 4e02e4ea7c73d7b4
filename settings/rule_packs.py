"""Rule packs: a supervisor's values for settings, each with its source and its first day."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    field_validator,
    model_validator,
)

from .bounds import Meant
from .currencies import in_capitals
from .errors import SettingsError, suggestion
from .sections import Settings
from .sections.fields import ByName, Day, Several
from .sections.limits import Limits
from .sections.section import Section
from .toml_file import checked, read_toml, validated

_BUILT_IN = Path(__file__).with_name("rules")
REFERENCE = "reference"
"""Stands for the section of a rule that fills no setting, and is only recorded and reported."""
NARROWED_BY = {
    "credit.provision_rates": "provisions.by_type",
    "mismatch.rating_tolerances": "mismatch.commercial_ratings",
}
"""Tables by rating, each with the rule that makes exceptions to it for some kinds of loan."""


class Rule(Section):
    value: Any
    source: Annotated[str, Field(min_length=1)]
    applies_from: Day | None = None
    """The first day on which the value is in force. With none, it holds from the start."""
    verified: bool = False
    """Whether the value was read in the regulator's own text."""
    by_rating: bool = False
    """Whether the value lists, or is keyed by, the ratings of the pack's scale."""

    @model_validator(mode="after")
    def _has_ratings(self) -> Self:
        if self.by_rating and not isinstance(self.value, list | dict):
            raise ValueError("by_rating needs a value that is a list or a table")
        return self

    @property
    def first_day(self) -> date:
        return self.applies_from or date.min


def _oldest_first(values: list[Rule]) -> list[Rule]:
    if any(old.first_day >= new.first_day for old, new in pairwise(values)):
        raise ValueError("each value after the first needs an applies_from, later than the last")
    return values


History = Annotated[
    Several[Rule],
    Field(min_length=1),
    BeforeValidator(lambda written: written if isinstance(written, list) else [written]),
    AfterValidator(_oldest_first),
]
"""One value, or several that follow each other."""


class DatedRule(Rule):
    pack: str
    dated: date


class RulePack(Section):
    dated: Day
    extends: str | None = None
    rules: ByName[History] = {}
    """By the setting that each fills, such as `bank.minimum_ratio`."""

    @field_validator("rules")
    @classmethod
    def _fill_settings(cls, rules: dict[str, History]) -> dict[str, History]:
        """Catch a misspelt name here, where the error can name the pack's own file."""
        settings = [
            f"{section}.{key}"
            for section, field in Settings.model_fields.items()
            for key in getattr(field.annotation, "model_fields", ())
        ]
        for name in rules:
            section, _, key = name.partition(".")
            if name not in settings and not (key and section in ("limits", REFERENCE)):
                raise ValueError(f'"{name}" is not a setting: {suggestion(name, settings)}')
        return rules


@dataclass(frozen=True)
class Rulebook:
    """A pack, on top of the one that it extends."""

    name: str
    pack: RulePack
    extended: "Rulebook | None"

    @property
    def changes(self) -> set[date]:
        """The days on which a value comes into force."""
        own = {rule.first_day for history in self.pack.rules.values() for rule in history}
        return own | (self.extended.changes if self.extended else {date.min})

    def on(self, day: date) -> dict[str, DatedRule]:
        """Return the rules in force. Until a pack's first value applies, the extended one's do."""
        own = {
            setting: DatedRule(**dict(rule), pack=self.name, dated=self.pack.dated)
            for setting, history in self.pack.rules.items()
            for rule in history
            if rule.first_day <= day
        }
        inherited = self.extended.on(day) if self.extended else {}
        if "credit.ratings" in own:
            inherited = on_scale(inherited, own["credit.ratings"].value)
        return yielding_to({name: rule.value for name, rule in own.items()}, inherited) | own

    def to_come(self, day: date) -> dict[str, date]:
        """Return the first day of each rule for which its pack has no value as early as `day`."""
        inherited = self.extended.to_come(day) if self.extended else {}
        own = {setting: history[0].first_day for setting, history in self.pack.rules.items()}
        return {setting: first for setting, first in (inherited | own).items() if first > day}


def built_in_packs() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_rules(name: str, folder: Path, _seen: tuple[Path, ...] = ()) -> Rulebook:
    """Read a built-in pack, or a file named relative to `folder`."""
    if name.lower() in built_in_packs() and not (folder / name).is_file():
        name = name.lower()
    is_built_in = name in built_in_packs()
    path = (_BUILT_IN / f"{name}.toml" if is_built_in else folder / name).resolve()
    if not path.is_file():
        known = ", ".join(built_in_packs())
        raise SettingsError(f'the rules "{name}" are neither a file nor one of {known}')
    if path in _seen:
        raise SettingsError(f"{path} extends itself")
    pack = validated(RulePack, read_toml(path), path)
    if not is_built_in:
        rules = {
            setting: [_read_rule(setting, place, rule, path) for place, rule in enumerate(history)]
            for setting, history in pack.rules.items()
        }
        pack = pack.model_copy(update={"rules": rules})
    extended = load_rules(pack.extends, path.parent, (*_seen, path)) if pack.extends else None
    return Rulebook(name, pack, extended)


def _read_rule(setting: str, place: int, rule: Rule, path: Path) -> Rule:
    """Check a value as its setting would, while the error can name the pack's own file."""
    section, _, key = setting.partition(".")
    if section == REFERENCE:
        return rule
    kind: Any
    if section == "limits":
        kind, written = Limits, {key: rule.value}
    else:
        model: Any = Settings.model_fields[section].annotation
        kind, written = model.model_fields[key].rebuild_annotation(), rule.value
    adapter = TypeAdapter(kind)
    validate = partial(adapter.validate_python, written, strict=True)
    keys = ("rules", setting, place) if place else ("rules", setting)
    value = as_read(written, adapter.dump_python(checked(validate, path, keys)))
    return rule.model_copy(update={"value": value[key] if section == "limits" else value})


def as_read(written: Any, read: Any) -> Any:
    """Return a value in the shape that it was written in, with "8%" as 0.08 and "usd" as "USD"."""
    if isinstance(written, dict):
        keys = {key: key if key in read else in_capitals(key) for key in written}
        return {keys[key]: as_read(value, read[keys[key]]) for key, value in written.items()}
    if isinstance(written, list):
        # Some lists are sorted as they are read, so their entries cannot be paired.
        is_plain = all(isinstance(each, int | float | dict) for each in written)
        return written if is_plain else [as_read("", each) for each in read]
    if not isinstance(written, str):
        return written
    value = read["threshold"] if isinstance(read, dict) else read
    return Meant(value) if isinstance(value, float) else value


def on_scale(rules: dict[str, DatedRule], ratings: Any) -> dict[str, DatedRule]:
    """Keep what a pack says of its ratings only for a scale that is made of them.

    Another scale may use the same letters for quite different borrowers.
    """
    own = rules["credit.ratings"].value if "credit.ratings" in rules else []
    kept = ratings if isinstance(ratings, list) and all(r in own for r in ratings) else []
    fitted = {}
    for setting, rule in rules.items():
        if not rule.by_rating:
            fitted[setting] = rule
        elif names := [rating for rating in rule.value if rating in kept]:
            fitted[setting] = _only(names, rule)
    return fitted


def yielding_to(written: dict[str, Any], rules: dict[str, DatedRule]) -> dict[str, DatedRule]:
    """Drop a pack's exceptions for the ratings whose value is `written` over it, by setting.

    Whoever writes a rating's provision rate or tolerance means it for every kind of loan.
    """
    rules = dict(rules)
    for table, exceptions in NARROWED_BY.items():
        if isinstance(own := written.get(table), dict) and exceptions in rules:
            rule = rules.pop(exceptions)
            if names := [rating for rating in rule.value if rating not in own]:
                rules[exceptions] = _only(names, rule)
    return rules


def _only(ratings: list[str], rule: DatedRule) -> DatedRule:
    value = {r: rule.value[r] for r in ratings} if isinstance(rule.value, dict) else ratings
    return rule.model_copy(update={"value": value})
