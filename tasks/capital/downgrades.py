"""A shock carried through ratings to provisions: an alternative to the option's loss."""

import pandas as pd

from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.sections.stress import Scenario
from ...warehouse.datasets import LOANS
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, DOWNGRADE_STRESS
from ..engine.nodes import Results, Skipped, analysis
from ..state.bank import Bank, Losses
from ..state.book.classification import PUT_KINDS
from ..state.book.loans import LoanBook
from ..state.market.today import Market
from ..state.scenarios import Scenarios


@analysis(version=1, writes=(DOWNGRADE_STRESS, CAPITAL_DOWNGRADE), needs=[LOANS])
def downgrade_stress(bank: Bank, book: LoanBook, shocks: Scenarios, settings: Settings) -> Results:
    provisions, ratios, rates = [], [], settings.credit.provision_rates
    for scenario in (each for each in settings.stress if each.downgrades and each.name in shocks):
        shocked = bank.shocked(shocks[scenario.name])
        provisions.append(_provisions(book.rows, bank.market, shocked.market, scenario, rates))
        if bank.accounts.has_balance:
            losses = provisions[-1].groupby("currency")["loss"].sum()
            ratios.append(shocked.capital_row(scenario.name, Losses(losses)))
    if not provisions:
        raise Skipped(Message("no_downgrades"))
    tables: Results = {DOWNGRADE_STRESS: pd.concat(provisions)}
    if ratios:
        rows = pd.DataFrame(ratios)
        tables[CAPITAL_DOWNGRADE] = rows.rename(columns={"mismatch_loss": "provision_loss"})
    return tables


def _provisions(
    book: pd.DataFrame, today: Market, market: Market, scenario: Scenario, rates: dict[str, float]
) -> pd.DataFrame:
    """Move the mismatched loans that the shock hurts, and provision them at their new ratings."""
    loans = book[(book["status"] == "mismatched") & book["rating"].isin(list(scenario.downgrades))]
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
    before = rows["exposure"] * [_required(rates, {old: 1.0}) for old in rows["rating"]]
    moves = {old: {old: 1 - sum(row.values())} | row for old, row in scenario.downgrades.items()}
    after = rows["exposure"] * [_required(rates, moves[old]) for old in rows["rating"]]
    return rows.assign(
        scenario=scenario.name,
        provision_before=before,
        provision_after=after,
        loss=(after - before).clip(lower=0),
    )


def _required(rates: dict[str, float], shares: dict[str, float]) -> float:
    """Return the provision rate on loans that are spread over ratings in these shares."""
    if missing := [rating for rating, share in shares.items() if share > 0 and rating not in rates]:
        raise Skipped(Message("no_provision_rate", rating=missing[0]))
    return sum(share * rates[rating] for rating, share in shares.items() if share > 0)
