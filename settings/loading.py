"""`descalce.toml` plus its rule pack, as `Settings`."""

from pathlib import Path
from typing import Any

from .errors import SettingsError
from .rule_packs import REFERENCE, DatedRule, load_rules, on_scale
from .sections import Settings
from .toml_file import read_toml, validated


class RuleInForce(DatedRule):
    in_force: Any
    """The pack's value, or what the bank's settings put in its place."""

    @property
    def overridden(self) -> bool:
        return self.in_force != self.value


class ResolvedSettings(Settings):
    """Settings that remember what their rule pack said."""

    rules_in_force: dict[str, RuleInForce] = {}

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
    rules = load_rules(str(_section(values, "bank", path).get("rules", "basel")), path.parent)
    if "ratings" in _section(values, "credit", path):
        rules = on_scale(rules, values["credit"]["ratings"])
    in_force = {}
    for setting, rule in rules.items():
        name, _, key = setting.partition(".")
        value = rule.value
        if name != REFERENCE:
            section = _section(values, name, path)
            value = _overridden(rule.value, section.get(key))
            values[name] = section | {key: value}
        in_force[setting] = RuleInForce(**dict(rule), in_force=value)
    settings = validated(Settings, values, path)
    return ResolvedSettings.model_construct(
        settings.model_fields_set, **dict(settings), rules_in_force=in_force
    )


def rules_in_force(settings: Settings) -> dict[str, RuleInForce]:
    return settings.rules_in_force if isinstance(settings, ResolvedSettings) else {}


def _overridden(default: Any, written: Any) -> Any:
    """A table of values is overridden entry by entry."""
    if isinstance(default, dict) and isinstance(written, dict):
        return default | written
    return default if written is None else written


def _section(values: dict[str, Any], name: str, path: Path) -> dict[str, Any]:
    section = values.get(name, {})
    if not isinstance(section, dict):
        raise SettingsError(f"{path} is wrong: {name} must be a section, headed [{name}]")
    return section
