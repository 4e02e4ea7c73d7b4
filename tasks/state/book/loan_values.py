"""The value of each mismatched loan's option today, with all that is said of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....models.mismatch.payoff import Legs
from ....models.mismatch.valuation import (
    Pricing,
    average_life,
    chance_past_strike,
    fair_spread,
    loan_values,
    par_spread,
    present_value,
    total_loss,
)
from ....models.options.pricing import WORTH_A_TABLE
from ....warehouse.tables.mismatch import ASSUMPTIONS
from ..market.today import Market
from .pair_books import QUICK_TABLE, PairBook
from .pair_models import PairModel
from .priced_book import PricedBook

_KEPT = [
    "loan_id", "obligor_id", "currency", "risk_currency", "kind", "rating", "sector",
    "exposure_ccy", "exposure", "tolerance_source", "anchor", "anchor_is_inferred", "owes_local",
    "covered", "borrowers",
]  # fmt: skip


def valued_loans(whole: PricedBook, book: PairBook, model: str) -> pd.DataFrame:
    """Return the columns of `loan_mismatch`, and those that its summaries group by."""
    market, rows = whole.market, book.rows
    loans, priced = book.loans(market), whole.pricing(book, model)
    unsecured = book.unsecured(market)
    values = loan_values(loans, priced, with_gamma=True)
    equal_rates = loan_values(loans, replace(priced, local_curve=priced.foreign_curve))
    share, life = book.share(values.value, market), average_life(book.schedule)
    notional = book.notional()
    in_local_money = notional * market.spot(book.quote)
    adverse = np.where(rows["is_put"], -1, 1) * whole.settings.total_loss_move * priced.spot
    return rows[_KEPT].assign(
        option=np.where(rows["is_put"], "put", "call"),
        years=book.schedule.days_to_maturity() / DAYS_PER_YEAR,
        average_life=life,
        spot=priced.spot,
        strike=_strikes(rows, unsecured.legs),
        value_ccy=rows["exposure_ccy"] * share,
        value=in_local_money * values.value,
        value_equal_rates=in_local_money * equal_rates.value,
        delta_ccy=-notional * values.delta,
        gamma_ccy=-notional * values.gamma,
        vega=in_local_money * values.vega,
        total_loss=in_local_money * total_loss(loans, values, adverse),
        market_value_ccy=rows["balance"] - rows["exposure_ccy"] * share,
        spread=fair_spread(share, life),
        par_spread=_par_spread(book, market, priced, share),
        chance_past_strike=chance_past_strike(unsecured, priced),
        provision=rows["provision_held"],
        assumed=_assumptions(book, whole.model(book, model)),
    )


def value_and_delta(
    whole: PricedBook, book: PairBook, model: str, table_from: int = WORTH_A_TABLE
) -> pd.DataFrame:
    """Return only `value` and `delta_ccy`, which is less work."""
    market = whole.market
    values = loan_values(book.loans(market, table_from=table_from), whole.pricing(book, model))
    value = book.notional() * market.spot(book.quote) * values.value
    return pd.DataFrame(
        {"value": value, "delta_ccy": -book.notional() * values.delta}, index=book.rows.index
    )


def _par_spread(book: PairBook, market: Market, priced: Pricing, lost: Floats) -> Floats:
    owes_local = book.rows["owes_local"].to_numpy()
    principal, interest = np.zeros((2, len(owes_local)))
    for curve, chosen in ((priced.local_curve, owes_local), (priced.foreign_curve, ~owes_local)):
        at = np.flatnonzero(chosen)
        principal[at] = present_value(book.schedule[at], curve)
        interest[at] = present_value(book.interest.schedule[at], curve)
    on_interest = loan_values(book.loans(market, book.interest, QUICK_TABLE), priced).value
    return par_spread(principal, interest, lost, book.share(on_interest, market))


def _strikes(rows: pd.DataFrame, legs: Legs) -> np.ndarray:
    """An exporter's or importer's strike is where its first leg starts to pay, if it has one."""
    strike = rows["strike"].to_numpy().copy()
    from_costs = (rows["tolerance_source"] == "costs").to_numpy()[legs.loan]
    first = legs[from_costs & ~np.signbit(legs.weight) & (legs.slope * legs.intercept < 0)]
    strike[first.loan] = -first.intercept / first.slope
    return np.where(np.isfinite(strike), strike, np.nan)


def _assumptions(book: PairBook, model: PairModel) -> pd.Series:
    rows = book.rows
    holds = {
        "anchor": rows["anchor_is_inferred"],
        "bullet": rows["amortisation"].isna()
        | (rows["is_open_ended"] & (rows["amortisation"] != "bullet")),
        "ccf": (rows["undrawn"] > 0) & rows["ccf"].isna(),
        "collateral_currency": (rows["collateral_value"] > 0) & rows["collateral_currency"].isna(),
        "collateral_type": (rows["collateral_value"] > 0) & rows["collateral_type"].isna(),
        "income": rows["income_currency"].isna(),
        "income_growth": rows["growth_is_assumed"],
        "interest_rate": (rows["amortisation"] == "annuity") & rows["interest_rate"].isna(),
        "jumps": model.jumps_origin == "assumed",
        "provision": rows["provision"].isna(),
        "term": rows["is_open_ended"],
        "tolerance": rows["tolerance_source"] == "assumed",
    }
    mask = sum(np.asarray(holds[name], dtype=int) << at for at, name in enumerate(ASSUMPTIONS))
    codes, distinct = pd.factorize(np.asarray(mask))
    lists = [
        ",".join(name for at, name in enumerate(ASSUMPTIONS) if bits >> at & 1) for bits in distinct
    ]
    return pd.Series(pd.array(lists, dtype="str").take(codes), index=rows.index)
