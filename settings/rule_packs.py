"""Rule packs: a supervisor's values for settings, each with its source."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from .errors import SettingsError, suggestion
from .sections import Settings
from .sections.section import Section
from .toml_file import read_toml, validated

_BUILT_IN = Path(__file__).with_name("rules")
REFERENCE = "reference"
"""Stands for the section of a rule that fills no setting, and is only recorded and reported."""


class Rule(Section):
    value: Any
    source: Annotated[str, Field(min_length=1)]
    verified: bool = False
    """Whether the value was read in the regulator's own text."""
    by_rating: bool = False
    """Whether the value lists, or is keyed by, the ratings of the pack's scale."""


class DatedRule(Rule):
    pack: str
    dated: date


class RulePack(Section):
    dated: date
    extends: str | None = None
    rules: dict[str, Rule] = {}
    """By the setting that each fills, such as `bank.minimum_ratio`."""

    @field_validator("rules")
    @classmethod
    def _fill_settings(cls, rules: dict[str, Rule]) -> dict[str, Rule]:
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


def built_in_packs() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_rules(name: str, folder: Path, _seen: tuple[Path, ...] = ()) -> dict[str, DatedRule]:
    """Return the rules of a built-in pack, or of a file named relative to `folder`."""
    path = (_BUILT_IN / f"{name}.toml" if name in built_in_packs() else folder / name).resolve()
    if not path.is_file():
        known = ", ".join(built_in_packs())
        raise SettingsError(f'the rules "{name}" are neither a file nor one of {known}')
    if path in _seen:
        raise SettingsError(f"{path} extends itself")
    pack = validated(RulePack, read_toml(path), path)
    inherited = load_rules(pack.extends, path.parent, (*_seen, path)) if pack.extends else {}
    if "credit.ratings" in pack.rules:
        inherited = on_scale(inherited, pack.rules["credit.ratings"].value)
    return inherited | {
        setting: DatedRule(**dict(rule), pack=name, dated=pack.dated)
        for setting, rule in pack.rules.items()
    }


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
            value = {r: rule.value[r] for r in names} if isinstance(rule.value, dict) else names
            fitted[setting] = rule.model_copy(update={"value": value})
    return fitted
