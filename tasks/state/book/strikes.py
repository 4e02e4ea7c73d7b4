"""Each loan's strike, from the best source that its borrower has."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....models.mismatch.payoff import Legs, breakeven_rate, earner_legs
from ....settings import sections
from ....settings.messages import Message
from ...engine.checks import warn
from ..market.today import Market
from .anchors import Anchors
from .classification import COST_KINDS, PUT_KINDS, first_that_holds
from .loans import looked_up

_FROM_ANCHOR = ("max_depreciation", "rating", "segment", "assumed")


def debts_by_currency(book: pd.DataFrame, loans: pd.DataFrame) -> pd.DataFrame:
    """Return what each loan's borrower owes in `book`, by currency, if its strike may need it."""
    needed = np.flatnonzero(loans["kind"].isin(COST_KINDS) | loans["debt_capacity"].notna())
    column, currencies = book["currency"].factorize(sort=True)
    debts = np.zeros((len(loans), len(currencies)))
    if needed.size:
        borrowers = pd.concat([book["obligor_id"], loans["obligor_id"].iloc[needed]])
        numbers, ids = borrowers.factorize()
        owed = np.zeros((len(ids), len(currencies)))
        np.add.at(owed, (numbers[: len(book)], column), book["balance"].clip(lower=0).to_numpy())
        debts[needed] = owed[numbers[len(book) :]]
    return pd.DataFrame(debts, index=loans.index, columns=currencies)


def with_strikes(
    loans: pd.DataFrame,
    debts: pd.DataFrame,
    market: Market,
    anchors: Anchors,
    settings: sections.Mismatch,
) -> pd.DataFrame:
    """Add `is_put`, `tolerance_source`, the anchor, `growth` and today's `strike`."""
    base, quote = loans["risk_currency"].iat[0], loans["quote"].iat[0]
    by_rating = looked_up(loans["rating"], settings.rating_tolerances)
    by_segment = looked_up(loans["segment"], settings.segment_tolerances)
    sources = {
        "costs": loans["kind"].isin(COST_KINDS),
        "breakeven_rate": loans["breakeven_rate"].notna(),
        "max_depreciation": loans["max_depreciation"].notna(),
        "debt_capacity": loans["debt_capacity"].notna(),
        "rating": by_rating.notna(),
        "segment": by_segment.notna(),
    }
    source = first_that_holds(sources, otherwise="assumed")
    is_put, from_anchor = loans["kind"].isin(PUT_KINDS).to_numpy(), source.isin(_FROM_ANCHOR)
    anchor = anchors.of(loans, base, quote)
    tolerance = loans["max_depreciation"].fillna(by_rating).fillna(by_segment)
    strike = np.select(
        [source == "breakeven_rate", source == "debt_capacity", from_anchor],
        [
            loans["breakeven_rate"],
            _from_capacity(market, loans, debts, quote),
            breakeven_rate(anchor["anchor_rate"].to_numpy(), tolerance, is_put),
        ],
        np.nan,
    )

    # A figure stated in money is as of its assessment, or else of its snapshot.
    since = anchor["anchor"].where(from_anchor, loans["assessed_on"].fillna(loans["as_of"]))
    years = (pd.Timestamp(market.as_of) - since).dt.days.clip(lower=0).to_numpy() / DAYS_PER_YEAR
    growth = np.where(loans["kind"] == "local_earner", settings.income_growth, 0.0)
    grown = (1 + growth) ** years
    return loans.assign(
        is_put=is_put,
        tolerance_source=source,
        anchor=anchor["anchor"].where(from_anchor),
        anchor_rate=anchor["anchor_rate"].where(from_anchor),
        anchor_is_inferred=anchor["anchor_is_inferred"] & from_anchor,
        growth=growth,
        grown=grown,
        strike=strike * grown,
    )


def warn_of_doubtful_tolerances(book: pd.DataFrame, settings: sections.Mismatch) -> None:
    if segments := settings.segment_tolerances.keys():
        for segment in sorted(segments - set(book["segment"].unique())):
            warn("tolerances", Message("unused_segment", segment=segment))
    columns = ["obligor_id", "breakeven_rate", "risk_currency", "quote"]
    is_stated = book["breakeven_rate"].notna() & (book["status"] == "mismatched")
    stated = book.loc[is_stated, columns].drop_duplicates()
    if not (shared := stated[stated.duplicated(columns[:2])]).empty:
        warn("tolerances", Message("shared_breakeven_rate", id=shared["obligor_id"].iat[0]))


def earners_legs(loans: pd.DataFrame, assumed: Sequence[float]) -> Legs:
    """Return the legs of all but exporters and importers. `assumed` tolerances mix equally."""
    source, is_put = loans["tolerance_source"], loans["is_put"].to_numpy()
    strike = loans["strike"].to_numpy()
    # A borrower who owes nothing has no strike from capacity, and nothing to lose.
    struck = np.flatnonzero(np.where(is_put, strike > 0, np.isfinite(strike)))
    parts = [earner_legs(struck, strike[struck], is_put[struck])]

    mixed = np.flatnonzero(source == "assumed")
    anchor_rate = (loans["anchor_rate"] * loans["grown"]).to_numpy()[mixed]
    for tolerance in assumed:
        strikes = breakeven_rate(anchor_rate, tolerance, is_put[mixed])
        parts.append(earner_legs(mixed, strikes, is_put[mixed]).scaled(1 / len(assumed)))
    return Legs.joined(parts)


def _from_capacity(market: Market, loans: pd.DataFrame, debts: pd.DataFrame, quote: str) -> Floats:
    """K is capacity over foreign debt (eq. 2), or local debt over a foreign earner's capacity."""
    capacity = loans["debt_capacity"].to_numpy()
    income_unit = market.spots(loans["income_currency"].fillna(quote)).to_numpy() / market.spot(
        quote
    )
    codes, owed_in = loans["currency"].factorize()
    foreign_debt = debts[owed_in].to_numpy()[np.arange(len(loans)), codes]
    local = [name for name in debts.columns if not market.bank.is_foreign(name)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            loans["owes_local"],
            debts[local].to_numpy() @ market.prices(local) / capacity,
            capacity * income_unit / foreign_debt,
        )
