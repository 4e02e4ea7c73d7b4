"""Every analysis's headline figures, and the limits that settings and rules put on them."""

import math
from typing import Any, NamedTuple

import pandas as pd

from ...settings.errors import SettingsError, suggestion
from ...settings.loading import rules_in_force
from ...settings.sections import Settings
from ...settings.sections.limits import Limit
from ...warehouse.tables.capital import FIGURES, LIMITS, UNBOUNDED
from ..analysis import Analysis, Figure, Tables, analyses
from ..context import RunContext, outcome

# Settings that are limits in all but name, by the figure that each bounds.
_IMPLIED = {
    "capital_ratio_reported": "bank.minimum_ratio",
    "largest_group_to_capital": "credit.legal_limit",
}


class AppliedLimit(NamedTuple):
    threshold: float
    warn_at: float
    standing: str


def compute(run: RunContext) -> Tables:
    figures = {
        figure.name: _measured(run, analysis, figure)
        for analysis in analyses()
        for figure in analysis.figures
    }
    limits = []
    for name, limit in limits_in_force(run.settings).items():
        figure = figures[name]
        limits.append(figure | limit._asdict() | _judged(figure, limit))
        # A limit that nobody asked for, on a book that is absent, is listed without a warning.
        if limits[-1]["status"] == "not_measured" and name in run.settings.limits:
            run.warn("limits", f"the limit on {name} cannot be checked: {figure['reason']}")
    return {FIGURES: pd.DataFrame(figures.values()), LIMITS: pd.DataFrame(limits)}


def limits_in_force(settings: Settings) -> dict[str, AppliedLimit]:
    """Return the limits by figure, or raise SettingsError. It needs no data."""
    known = [figure.name for analysis in analyses() for figure in analysis.figures]
    applied = {}
    for name, limit in (dict.fromkeys(_IMPLIED, Limit()) | settings.limits).items():
        if name not in known:
            raise SettingsError(f'[limits]: "{name}" is not a figure: {suggestion(name, known)}')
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


def _measured(run: RunContext, analysis: Analysis, figure: Figure) -> dict[str, Any]:
    step = outcome(run, analysis).step
    value = figure.value(run) if step.status == "finished" else None
    reason = UNBOUNDED if value == math.inf else step.reason or f"{analysis.name} gives no value"
    if value is not None and not math.isfinite(value):
        value = None
    return {
        "name": figure.name,
        "value": value,
        "unit": figure.unit,
        "higher_is_safer": figure.higher_is_safer,
        "reason": None if value is not None else reason,
        "analysis": analysis.name,
        "meaning": figure.meaning,
    }


def _judged(figure: dict[str, Any], limit: AppliedLimit) -> dict[str, Any]:
    if (value := figure["value"]) is None:
        status = "breach" if figure["reason"] == UNBOUNDED else "not_measured"
        return {"use": None, "status": status}
    used, allowed = (value, limit.threshold)[:: -1 if figure["higher_is_safer"] else 1]
    use = used / allowed if allowed > 0 else None
    # A figure that sits on its limit keeps it, whichever way it was rounded.
    if used > allowed and not math.isclose(used, allowed, rel_tol=1e-12):
        return {"use": use, "status": "breach"}
    return {"use": use, "status": "warning" if use and use >= limit.warn_at else "ok"}


ANALYSIS = Analysis("limits", 2, compute, writes=(FIGURES, LIMITS), runs_last=True)
