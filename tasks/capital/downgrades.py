"""A shock carried through ratings to provisions: an alternative to the option's loss."""

import pandas as pd

from ...settings.sections.stress import Scenario
from ...warehouse.datasets import BALANCE, LOANS
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, DOWNGRADE_STRESS
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from ..inputs.market import Market
from ..mismatch.classification import PUT_KINDS, classified_book
from ..mismatch.scenarios import scenario_markets
from .capital_stress import capital_row


def _compute(run: RunContext) -> Tables:
    markets = scenario_markets(run)
    scenarios = [each for each in run.settings.stress if each.downgrades and each.name in markets]
    if not scenarios:
        raise Skipped("no scenario has a matrix of downgrades")
    provisions = {each.name: _provisions(markets[each.name], each) for each in scenarios}
    tables = {DOWNGRADE_STRESS: pd.concat(provisions.values())}
    if run.has(BALANCE):
        ratios = pd.DataFrame(
            capital_row(name, markets[name], rows.groupby("currency")["loss"].sum())
            for name, rows in provisions.items()
        )
        tables[CAPITAL_DOWNGRADE] = ratios.rename(columns={"mismatch_loss": "provision_loss"})
    return tables


def _provisions(market: Market, scenario: Scenario) -> pd.DataFrame:
    """Move the mismatched loans that the shock hurts, and provision them at their new ratings."""
    book = classified_book(market.run)
    loans = book[(book["status"] == "mismatched") & book["rating"].isin(list(scenario.downgrades))]
    today = Market(market.run)
    rate, shocked = (
        state.spots(loans["risk_currency"]) / state.spots(loans["quote"])
        for state in (today, market)
    )
    is_hurt = (shocked > rate * (1 + 1e-12)).mask(loans["kind"].isin(PUT_KINDS), shocked < rate)
    loans = loans[is_hurt.astype(bool)]
    unhedged = loans["exposure_ccy"] * (1 - loans["hedged_share"].fillna(0))
    rows = (
        loans.assign(exposure=unhedged * market.spots(loans["currency"]))
        .groupby(["currency", "rating"], as_index=False)[["exposure"]]
        .sum()
    )
    before = rows["exposure"] * [_required(market.run, {old: 1.0}) for old in rows["rating"]]
    moves = {old: {old: 1 - sum(row.values())} | row for old, row in scenario.downgrades.items()}
    after = rows["exposure"] * [_required(market.run, moves[old]) for old in rows["rating"]]
    return rows.assign(
        scenario=scenario.name,
        provision_before=before,
        provision_after=after,
        loss=(after - before).clip(lower=0),
    )


def _required(run: RunContext, shares: dict[str, float]) -> float:
    """Return the provision rate on loans that are spread over ratings in these shares."""
    rates = run.settings.credit.provision_rates
    if missing := [rating for rating, share in shares.items() if share > 0 and rating not in rates]:
        raise Skipped(f'credit.provision_rates has no rate for "{missing[0]}"')
    return sum(share * rates[rating] for rating, share in shares.items() if share > 0)


ANALYSIS = Analysis(
    "downgrade_stress", 1, _compute, (DOWNGRADE_STRESS, CAPITAL_DOWNGRADE), needs=(LOANS,)
)
