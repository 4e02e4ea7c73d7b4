"""Every analysis's headline figures, each judged against its limit."""

import math
from typing import Any

import pandas as pd

from ...settings.messages import Message
from ...settings.sections import Settings
from ...warehouse.tables.capital import FIGURES, LIMITS, UNBOUNDED
from ..engine.checks import warn
from ..engine.graph import Headline, Headlines
from ..engine.nodes import Results, Skipped, analysis
from ..state.limits import AppliedLimit, limits_in_force
from ..state.position.tiers import Tiers


@analysis(version=3, writes=(FIGURES, LIMITS))
def limits(headlines: Headlines, settings: Settings, tiers: Tiers | None) -> Results:
    figures, rows = {each.figure.name: _figure_row(each) for each in headlines}, []
    for name, limit in limits_in_force(settings, tiers.outside if tiers else ()).items():
        figure = figures[name]
        rows.append(figure | limit._asdict() | _judged(figure, limit))
        # A limit that nobody asked for, on a book that is absent, is listed without a warning.
        if rows[-1]["status"] == "not_measured" and name in settings.limits:
            warn("limits", Message("limit_not_checked", name=name, reason=figure["reason"]))
    return {FIGURES: pd.DataFrame(figures.values()), LIMITS: pd.DataFrame(rows)}


def _figure_row(headline: Headline) -> dict[str, Any]:
    figure, owner, value = headline
    reason = None
    if isinstance(value, Skipped):
        value, reason = None, str(value)
    elif value == math.inf:
        value, reason = None, Message("nothing_to_divide_by")
    elif value is None or not math.isfinite(value):
        value, reason = None, Message("no_value", name=owner)
    return vars(figure) | {"value": value, "reason": reason, "analysis": owner}


def _judged(figure: dict[str, Any], limit: AppliedLimit) -> dict[str, Any]:
    if (value := figure["value"]) is None:
        unbounded = "ok" if figure["higher_is_safer"] else "breach"
        status = unbounded if figure["reason"] == UNBOUNDED else "not_measured"
        return {"use": None, "status": status}
    used, allowed = (value, limit.threshold)[:: -1 if figure["higher_is_safer"] else 1]
    use = used / allowed if allowed > 0 else None
    # A figure that sits on its limit keeps it, whichever way it was rounded.
    if used > allowed and not math.isclose(used, allowed, rel_tol=1e-12):
        return {"use": use, "status": "breach"}
    return {"use": use, "status": "warning" if use and use >= limit.warn_at else "ok"}
