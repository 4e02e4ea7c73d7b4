"""The limits that the settings and the rule pack put on headline figures."""

from collections.abc import Collection
from typing import NamedTuple

from ...settings.errors import SettingsError
from ...settings.loading import rules_in_force
from ...settings.sections import Settings
from ...settings.sections.limits import Limit

# Settings that are limits in all but name, by the figure that each bounds. The first that is set
# gives the threshold of a limit that is written without one.
_IMPLIED = {
    "capital_ratio_reported": ("bank.minimum_ratio",),
    "tier1_ratio_reported": ("bank.minimum_tier1_ratio",),
    "cet1_ratio_reported": ("bank.minimum_cet1_ratio",),
    "largest_group_to_capital": ("credit.legal_limit", "credit.tier1_limit"),
    "largest_group_to_tier1": ("credit.tier1_limit",),
    "largest_unsecured_to_tier1": ("credit.unsecured_tier1_limit",),
}


class AppliedLimit(NamedTuple):
    threshold: float
    warn_at: float
    standing: str


def limits_in_force(settings: Settings, tiers: Collection[str] = ()) -> dict[str, AppliedLimit]:
    """Return the limits by figure, for a bank that gives these tiers, or raise SettingsError."""
    applied = {}
    for name, limit in (
        dict.fromkeys(_unwritten(settings, tiers), Limit()) | settings.limits
    ).items():
        if not limit.enabled:
            continue
        candidates = {f"limits.{name}": limit.threshold}
        candidates |= {setting: _value(settings, setting) for setting in _IMPLIED.get(name, ())}
        for setting, threshold in candidates.items():
            if threshold is not None:
                standing = _standing(settings, setting, threshold)
                applied[name] = AppliedLimit(threshold, limit.warn_at, standing)
                break
        if name in settings.limits and name not in applied:
            raise SettingsError(f"[limits]: {name} needs a threshold")
    return applied


def yields_to_capital_limit(settings: Settings, setting: str, tiers: Collection[str]) -> bool:
    """Say whether a pack's limit on tier 1 gives way to the bank's own on total capital.

    With no tier 1 given, both would bound one figure, and the bank's word on it holds.
    """
    rule = rules_in_force(settings).get(setting)
    is_the_packs = rule is not None and not rule.overridden
    return is_the_packs and settings.credit.legal_limit is not None and "tier1" not in tiers


def _unwritten(settings: Settings, tiers: Collection[str]) -> list[str]:
    names = ["capital_ratio_reported", *(f"{tier}_ratio_reported" for tier in tiers)]
    if settings.credit.legal_limit is not None:
        names.append("largest_group_to_capital")
    if "largest_group_to_capital" in settings.limits and "tier1" not in tiers:
        return names
    return names + [
        name
        for name in ("largest_group_to_tier1", "largest_unsecured_to_tier1")
        if not yields_to_capital_limit(settings, _IMPLIED[name][0], tiers)
    ]


def _value(settings: Settings, setting: str) -> float | None:
    section, key = setting.split(".")
    value = getattr(getattr(settings, section), key)
    if section == "bank" and value is not None:
        return min(value, settings.bank.minimum_ratio)  # as in `Bank.minimums`
    return value


def _standing(settings: Settings, setting: str, threshold: float) -> str:
    rule = rules_in_force(settings).get(setting)
    if rule is None:
        return "settings"
    if Limit.model_validate(rule.value).threshold != threshold:
        return "settings"
    return "verified" if rule.verified else "unverified"
