"""Each loan's strike, from the best source that its borrower has."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....models.mismatch.payoff import Legs, breakeven_rate, earner_legs
from ....settings import sections
from ....settings.messages import Message
from ...engine.batches import Batches
from ...engine.checks import warn
from ..market.today import Market
from .anchors import YEAR, Anchors
from .classification import COST_KINDS, PUT_KINDS
from .loans import LoanBook
from .words import first_that_holds, looked_up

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
        np.add.at(owed, (numbers[: len(book)], column), book["owed_ccy"].clip(lower=0).to_numpy())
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
    by_segment = looked_up(loans["segment"], settings.segment_tolerances)
    by_rating = _by_rating(loans, by_segment, settings)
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
    book_date, incomes = loans["as_of"].iat[0], anchors.incomes(quote)
    anchor = anchors.of(_assessed(loans, source, book_date), book_date, base, quote)

    # A figure stated in money is as of its assessment, or else of its snapshot.
    since = anchor["anchor"].where(from_anchor, loans["assessed_on"]).fillna(book_date)
    yearly = incomes.growth_ahead(settings)
    earns_local = (loans["kind"] == "local_earner").to_numpy()
    growth, indexed = np.where(earns_local, yearly, 0.0), incomes.growth_since(since)
    # With no index, `income_growth` stands in for it since then.
    years = (pd.Timestamp(market.as_of) - since).dt.days.clip(lower=0).to_numpy() / DAYS_PER_YEAR
    grown = 1.0 if incomes.exists else (1 + growth) ** years

    anchor_rate = anchor["anchor_rate"] * grown
    tolerance = loans["max_depreciation"].fillna(by_rating).fillna(by_segment)
    # An indexed unit keeps up with prices by itself, and foreign money owes nothing to them.
    in_local_money = loans["income_currency"].fillna(market.local) == market.local
    capacity = loans["debt_capacity"].to_numpy() * np.where(in_local_money, indexed, 1.0) * grown
    strike = np.select(
        [source == "breakeven_rate", source == "debt_capacity", from_anchor],
        [
            loans["breakeven_rate"] * indexed * grown,
            _from_capacity(market, loans, capacity, debts, quote),
            breakeven_rate(anchor_rate.to_numpy(), tolerance, is_put),
        ],
        np.nan,
    )
    is_before_index = incomes.precedes(since) & (source != "costs")
    return loans.assign(
        is_put=is_put,
        tolerance_source=source,
        anchor=anchor["anchor"].where(from_anchor),
        anchor_rate=anchor_rate.where(from_anchor),
        anchor_is_inferred=(anchor["anchor_is_inferred"] & from_anchor) | is_before_index,
        growth=growth,
        growth_is_assumed=earns_local & (incomes.exists and settings.income_growth is None),
        strike=strike,
    )


def _by_rating(
    loans: pd.DataFrame, by_segment: pd.Series, settings: sections.Mismatch
) -> pd.Series:
    """Default must not free a borrower of its rating's tolerance for a kinder one."""
    by_rating = looked_up(loans["rating"], settings.rating_tolerances)
    if not settings.rating_tolerances:
        return by_rating
    if settings.commercial_ratings:
        is_household = loans["is_retail"] & loans["rating"].isin(settings.commercial_ratings)
        by_rating = by_rating.mask(is_household)
    unrated = by_segment.fillna(min(settings.assumed_tolerances))
    lowest = unrated.clip(upper=min(settings.rating_tolerances.values()))
    return by_rating.fillna(lowest.where(loans["in_default"]))


def _assessed(loans: pd.DataFrame, source: pd.Series, book_date: pd.Timestamp) -> pd.Series:
    """Return the day from which each tolerance is measured, where one is known."""
    year_before = book_date - YEAR
    # A rating is a current opinion, whenever the borrower was last assessed.
    assessed = loans["assessed_on"].mask(
        (source == "rating") & (loans["assessed_on"] < year_before)
    )
    return assessed.fillna(loans["originated_on"].where(loans["originated_on"] >= year_before))


def warn_of_doubtful_tolerances(books: Batches[LoanBook], settings: sections.Mismatch) -> None:
    in_book = books.union(lambda book: book.rows["segment"].unique())
    for segment in sorted(settings.segment_tolerances.keys() - in_book) if in_book else ():
        warn("tolerances", Message("unused_segment", segment=segment))
    if not (shared := books.joined(_with_one_rate_for_two_pairs)).empty:
        warn("tolerances", Message("shared_breakeven_rate", id=shared.iat[0]))


def _with_one_rate_for_two_pairs(book: LoanBook) -> pd.Series:
    columns, loans = ["obligor_id", "breakeven_rate", "risk_currency", "quote"], book.rows
    is_stated = loans["breakeven_rate"].notna() & (loans["status"] == "mismatched")
    stated = loans.loc[is_stated, columns].drop_duplicates()
    return stated["obligor_id"][stated.duplicated(columns[:2])]


def earners_legs(loans: pd.DataFrame, assumed: Sequence[float]) -> Legs:
    """Return the legs of all but exporters and importers. `assumed` tolerances mix equally."""
    source, is_put = loans["tolerance_source"], loans["is_put"].to_numpy()
    strike = loans["strike"].to_numpy()
    # A borrower who owes nothing has no strike from capacity, and nothing to lose.
    struck = np.flatnonzero(np.where(is_put, strike > 0, np.isfinite(strike)))
    parts = [earner_legs(struck, strike[struck], is_put[struck])]

    mixed = np.flatnonzero(source == "assumed")
    anchor_rate = loans["anchor_rate"].to_numpy()[mixed]
    for tolerance in assumed:
        strikes = breakeven_rate(anchor_rate, tolerance, is_put[mixed])
        parts.append(earner_legs(mixed, strikes, is_put[mixed]).scaled(1 / len(assumed)))
    return Legs.joined(parts)


def _from_capacity(
    market: Market, loans: pd.DataFrame, capacity: Floats, debts: pd.DataFrame, quote: str
) -> Floats:
    """Return the rate at which all of a borrower's debts use up its capacity.

    For a call, K = (capacity − other debts)/its debt in that currency, and at least zero. For a
    put, K is its local debt over what its other debts leave of its capacity.
    """
    owed = debts.to_numpy() * market.prices(debts.columns)
    is_local = np.array([not market.bank.is_foreign(name) for name in debts.columns])
    column = debts.columns.get_indexer(pd.Index(loans["currency"]))
    own = np.where(loans["owes_local"], owed @ is_local, owed[np.arange(len(loans)), column])
    income_unit = market.spots(loans["income_currency"].fillna(quote)).to_numpy()
    left = np.maximum(capacity * income_unit - (owed.sum(axis=1) - own), 0.0)
    rate = market.spot(loans["risk_currency"].iat[0]) / market.spot(quote)
    with np.errstate(divide="ignore", invalid="ignore"):
        return rate * np.where(loans["owes_local"], own / left, left / own)
