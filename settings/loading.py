"""`descalce.toml` plus its rule pack, as `Settings`."""

from pathlib import Path
from typing import Any

from .errors import SettingsError
from .rule_packs import load_rules, on_scale
from .sections import Settings
from .toml_file import read_toml, validated


def load_settings(path: Path) -> Settings:
    return resolve_settings(read_toml(path), path)


def resolve_settings(written: dict[str, Any], path: Path) -> Settings:
    """Fill what `written` leaves out from its rule pack. `path` is where it came from."""
    values = {"bank": {}} | written
    rules = load_rules(str(_section(values, "bank", path).get("rules", "basel")), path.parent)
    if "ratings" in _section(values, "credit", path):
        rules = on_scale(rules, values["credit"]["ratings"])
    for setting, rule in rules.items():
        name, _, key = setting.partition(".")
        section = _section(values, name, path)
        values[name] = section | {key: _overridden(rule.value, section.get(key))}
    return validated(Settings, values, path)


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
