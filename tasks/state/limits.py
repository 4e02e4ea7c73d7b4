"""The limits that the settings and the rule pack put on headline figures."""

from typing import NamedTuple

from ...settings.errors import SettingsError
from ...settings.loading import rules_in_force
from ...settings.sections import Settings
from ...settings.sections.limits import Limit

# Settings that are limits in all but name, by the figure that each bounds.
_IMPLIED = {
    "capital_ratio_reported": "bank.minimum_ratio",
    "largest_group_to_capital": "credit.legal_limit",
}


class AppliedLimit(NamedTuple):
    threshold: float
    warn_at: float
    standing: str


def limits_in_force(settings: Settings) -> dict[str, AppliedLimit]:
    """Return the limits by figure, or raise SettingsError. It needs no data."""
    applied = {}
    for name, limit in (dict.fromkeys(_IMPLIED, Limit()) | settings.limits).items():
        setting, threshold = f"limits.{name}", limit.threshold
        if threshold is None and name in _IMPLIED:
            setting = _IMPLIED[name]
            section, key = setting.split(".")
            threshold = getattr(getattr(settings, section), key)
        if not limit.enabled:
            continue
        if threshold is not None:
            standing = _standing(settings, setting, threshold)
            applied[name] = AppliedLimit(threshold, limit.warn_at, standing)
        elif name in settings.limits:
            raise SettingsError(f"[limits]: {name} needs a threshold")
    return applied


def _standing(settings: Settings, setting: str, threshold: float) -> str:
    rule = rules_in_force(settings).get(setting)
    if rule is None:
        return "settings"
    if Limit.model_validate(rule.value).threshold != threshold:
        return "settings"
    return "verified" if rule.verified else "unverified"
