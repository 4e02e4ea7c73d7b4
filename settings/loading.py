"""`descalce.toml` plus its rule pack, as `Settings`."""

from pathlib import Path
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from .currencies import in_capitals
from .errors import SettingsError
from .rule_packs import REFERENCE, DatedRule, as_read, load_rules, on_scale
from .sections import Settings
from .strictness import judged
from .toml_file import read_toml, validated


class RuleInForce(DatedRule):
    in_force: Any
    """The pack's value, or what the bank's settings put in its place."""

    @property
    def overridden(self) -> bool:
        return self.in_force != self.value


class ResolvedSettings(Settings):
    """Settings that remember what their rule pack said.

    They are validated only when read back from storage, and today's bounds do not apply then.
    """

    rules_in_force: dict[str, RuleInForce] = {}

    @model_validator(mode="wrap")
    @classmethod
    def _as_stored(cls, stored: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        with judged(stored=True):
            return validate(stored)

    def affecting_results(self) -> dict[str, Any]:
        """Rewording a source, or dating a pack anew, makes no run stale. Verifying a rule does."""
        verified = sorted(name for name, rule in self.rules_in_force.items() if rule.verified)
        covered = super().affecting_results()
        covered.pop("rules_in_force", None)
        return covered | ({"verified_rules": verified} if verified else {})


def load_settings(path: Path) -> Settings:
    return resolve_settings(read_toml(path), path)


def resolve_settings(written: dict[str, Any], path: Path) -> Settings:
    """Fill what `written` leaves out from its rule pack. `path` is where it came from."""
    values = {"bank": {}} | written
    bank = _section(values, "bank", path)
    with judged(own_currencies=_own_currencies(bank)):
        return _with_rules(values, load_rules(str(bank.get("rules", "basel")), path.parent), path)


def _own_currencies(bank: dict[str, Any]) -> frozenset[str]:
    lists = (bank.get(key) for key in ("indexed_units", "other_currencies"))
    return frozenset(
        in_capitals(str(code)) for codes in lists if isinstance(codes, list) for code in codes
    )


def _with_rules(values: dict[str, Any], rules: dict[str, DatedRule], path: Path) -> Settings:
    if "ratings" in _section(values, "credit", path):
        rules = on_scale(rules, values["credit"]["ratings"])
    for setting, rule in rules.items():
        name, _, key = setting.partition(".")
        if name != REFERENCE:
            section = _section(values, name, path)
            values[name] = section | {key: _overridden(rule.value, section.get(key))}
    settings = validated(Settings, values, path)
    read, in_force = settings.model_dump(), {}
    for setting, rule in rules.items():
        name, _, key = setting.partition(".")
        value = rule.value if name == REFERENCE else as_read(values[name][key], read[name][key])
        in_force[setting] = RuleInForce(**dict(rule), in_force=value)
    return ResolvedSettings.model_construct(
        settings.model_fields_set, **dict(settings), rules_in_force=in_force
    )


def rules_in_force(settings: Settings) -> dict[str, RuleInForce]:
    return settings.rules_in_force if isinstance(settings, ResolvedSettings) else {}


def _overridden(default: Any, written: Any) -> Any:
    """A table of values is overridden entry by entry."""
    if isinstance(default, dict) and isinstance(written, dict):
        # "usd" replaces the pack's "USD".
        spelled = {key.upper(): key for key in written}
        return {spelled.get(key, key): value for key, value in default.items()} | written
    return default if written is None else written


def _section(values: dict[str, Any], name: str, path: Path) -> dict[str, Any]:
    section = values.get(name, {})
    if not isinstance(section, dict):
        raise SettingsError(f"{path} is wrong: {name} must be a section, headed [{name}]")
    return section
