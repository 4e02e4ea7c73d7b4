"""The value of each mismatched loan's option today, with all that is said of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....models.market.curves import DAYS_PER_YEAR
from ....models.mismatch.payoff import Legs
from ....models.mismatch.valuation import (
    average_life,
    chance_past_strike,
    fair_spread,
    loan_values,
    total_loss,
)
from ....models.options.pricing import WORTH_A_TABLE
from ....warehouse.tables.mismatch import ASSUMPTIONS
from .pair_books import PairBook
from .pair_models import PairModel
from .priced_book import PricedBook

_KEPT = [
    "loan_id", "obligor_id", "currency", "risk_currency", "kind", "rating", "sector",
    "exposure_ccy", "exposure", "tolerance_source", "anchor", "anchor_is_inferred", "owes_local",
]  # fmt: skip


def valued_loans(whole: PricedBook, book: PairBook, model: str) -> pd.DataFrame:
    """Return the columns of `loan_mismatch`, and those that its summaries group by."""
    market, rows = whole.market, book.rows
    loans, priced = book.loans(market), whole.pricing(book, model)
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
        strike=_strikes(rows, loans.legs),
        value_ccy=rows["exposure_ccy"] * share,
        value=in_local_money * values.value,
        value_equal_rates=in_local_money * equal_rates.value,
        delta_ccy=-notional * values.delta,
        gamma_ccy=-notional * values.gamma,
        vega=in_local_money * values.vega,
        total_loss=in_local_money * total_loss(loans, values, adverse),
        market_value_ccy=rows["balance"] - rows["exposure_ccy"] * share,
        spread=fair_spread(share, life),
        chance_past_strike=chance_past_strike(loans, priced),
        provision=rows["provision"].fillna(0) * rows["spot"],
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
        "income": rows["income_currency"].isna(),
        "interest_rate": (rows["amortisation"] == "annuity") & rows["interest_rate"].isna(),
        "jumps": model.jumps_origin == "assumed",
        "provision": rows["provision"].isna(),
        "term": rows["is_open_ended"],
        "tolerance": rows["tolerance_source"] == "assumed",
    }
    mask = sum(np.asarray(holds[name], dtype=int) << at for at, name in enumerate(ASSUMPTIONS))
    lists = [
        ",".join(name for at, name in enumerate(ASSUMPTIONS) if bits >> at & 1)
        for bits in range(2 ** len(ASSUMPTIONS))
    ]
    return pd.Series(pd.array(lists, dtype="str").take(np.asarray(mask)), index=rows.index)
