"""`descalce.toml` plus its rule pack, as `Settings`."""

from datetime import UTC, date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from .currencies import in_capitals
from .errors import SettingsError
from .rule_packs import (
    NARROWED_BY,
    REFERENCE,
    DatedRule,
    Rulebook,
    as_read,
    built_in_packs,
    load_rules,
    on_scale,
    yielding_to,
)
from .sections import Settings
from .strictness import judged
from .toml_file import read_toml, validated

_MINIMUMS = ("minimum_cet1_ratio", "minimum_tier1_ratio", "minimum_ratio")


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
    rules_to_come: dict[str, date] = {}
    """The first day of each rule that its pack has no value for yet."""
    _periods: dict[date, "ResolvedSettings"] = {}
    """The settings from each day on which a rule changes. A stored run has its own alone."""

    @model_validator(mode="wrap")
    @classmethod
    def _as_stored(cls, stored: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        with judged(stored=True):
            return validate(stored)

    def on(self, day: date) -> Settings:
        if not self._periods:
            return self
        period = self._periods[max(first for first in self._periods if first <= day)]
        if period.rules_in_force is self.rules_in_force:
            return self
        settings = period.model_copy()
        settings._periods = self._periods
        return settings

    def affecting_results(self) -> dict[str, Any]:
        """Rewording a source, or dating a pack anew, makes no run stale. Verifying a rule does."""
        verified = sorted(name for name, rule in self.rules_in_force.items() if rule.verified)
        covered = super().affecting_results()
        for name in ("rules_in_force", "rules_to_come"):
            covered.pop(name, None)
        return covered | ({"verified_rules": verified} if verified else {})


def load_settings(path: Path) -> Settings:
    return resolve_settings(read_toml(path), path)


def resolve_settings(written: dict[str, Any], path: Path) -> Settings:
    """Fill what `written` leaves out from the rules in force today. `path` is where it came from.

    The settings of every other date are checked too, and `on` returns them.
    """
    values = {"bank": {}} | written
    bank = _section(values, "bank", path)
    with judged(own_currencies=_own_currencies(bank)):
        book = load_rules(str(bank.get("rules", "basel")), path.parent)
        periods = {day: _with_rules(dict(values), book, day, path) for day in sorted(book.changes)}
    earliest = periods[date.min].model_copy()
    earliest._periods = periods  # pyright: ignore[reportPrivateUsage]
    return earliest.on(datetime.now(UTC).date())


def _own_currencies(bank: dict[str, Any]) -> frozenset[str]:
    lists = (bank.get(key) for key in ("indexed_units", "other_currencies"))
    return frozenset(
        in_capitals(str(code)) for codes in lists if isinstance(codes, list) for code in codes
    )


def _with_rules(values: dict[str, Any], book: Rulebook, day: date, path: Path) -> ResolvedSettings:
    rules = book.on(day)
    if "ratings" in _section(values, "credit", path):
        rules = on_scale(rules, values["credit"]["ratings"])
    rules = yielding_to({it: _written(values, it, path) for it in NARROWED_BY}, rules)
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
    _refuse_tiers_out_of_order(settings, in_force, path)
    return ResolvedSettings.model_construct(
        settings.model_fields_set,
        **dict(settings),
        rules_in_force=in_force,
        rules_to_come=book.to_come(day),
    )


def _refuse_tiers_out_of_order(
    settings: Settings, rules: dict[str, RuleInForce], path: Path
) -> None:
    def origin(key: str) -> str:
        rule = rules.get(f"bank.{key}")
        return path.name if rule is None or rule.overridden else rule.pack

    minimums = {key: it for key in _MINIMUMS if (it := getattr(settings.bank, key)) is not None}
    for narrow, wide in pairwise(minimums):
        # A bank may lower the total's minimum alone. A built-in pack's tiers then follow it down.
        follows = wide == "minimum_ratio" and origin(narrow) in built_in_packs()
        if minimums[narrow] > minimums[wide] and not follows:
            first, second = (
                f"bank.{key} ({minimums[key]:.2%} in {origin(key)})" for key in (narrow, wide)
            )
            raise SettingsError(
                f"The tiers' minimums are out of order: {first} is above {second}. "
                "CET1 is part of tier 1, and tier 1 is part of capital."
            )


def rules_in_force(settings: Settings) -> dict[str, RuleInForce]:
    return settings.rules_in_force if isinstance(settings, ResolvedSettings) else {}


def rules_to_come(settings: Settings) -> dict[str, date]:
    return settings.rules_to_come if isinstance(settings, ResolvedSettings) else {}


def _overridden(default: Any, written: Any) -> Any:
    """A table of values is overridden entry by entry."""
    if isinstance(default, dict) and isinstance(written, dict):
        # "usd" replaces the pack's "USD".
        spelled = {key.upper(): key for key in written}
        return {spelled.get(key, key): value for key, value in default.items()} | written
    return default if written is None else written


def _written(values: dict[str, Any], setting: str, path: Path) -> Any:
    name, key = setting.split(".")
    return _section(values, name, path).get(key)


def _section(values: dict[str, Any], name: str, path: Path) -> dict[str, Any]:
    section = values.get(name, {})
    if not isinstance(section, dict):
        raise SettingsError(f"{path} is wrong: {name} must be a section, headed [{name}]")
    return section
