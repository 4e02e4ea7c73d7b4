"""What the years behind economic capital are like."""

from ..warehouse.tables.crisis import CRISIS_WORST_YEARS
from .report import Report

_LARGE_RISE = 0.2


def rise_in_the_tail(report: Report) -> str:
    """Say how far the currency that loses most rises, if it rises far in every listed year.

    Losses are counted at those years' rates, so they can exceed what the loans are worth today.
    """
    years: dict[str, list[tuple[float, float]]] = {}
    for row in report.run.rows(CRISIS_WORST_YEARS, view="economic", risk="joint"):
        years.setdefault(row["currency"], []).append((row["depreciation"], row["loss"]))
    if not years:
        return ""
    currency = max(years, key=lambda name: sum(loss for _, loss in years[name]))
    if (rise := min(rise for rise, _ in years[currency])) < _LARGE_RISE:
        return ""
    # The listed years are a sample of the tail, so the figure is a round one.
    shown = report.show.percent(round(rise, 1), 0)
    return report.say("crisis.rise", currency=currency, rise=shown, local=report.show.currency)
