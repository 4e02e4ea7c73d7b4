"""What shares, balance sheets and spreads say of single borrowers, beside their ratings."""

import numpy as np
import pandas as pd

from ...models.credit.intensity import (
    constant_intensity_loss,
    cumulative_pd,
    pd_from_spread,
    tree_loss,
)
from ...models.credit.structural import firm_with_assets, first_passage_pd, merton_firm
from ...models.market.curves import DAYS_PER_YEAR
from ...settings.messages import Message
from ...warehouse.tables.credit import OBLIGOR_DEFAULT
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import Skipped, analysis
from ..state.credit.groups import PerformingBook
from ..state.credit.ratings import RatingModel
from ..state.credit.terms import CreditTerms
from ..state.market.today import Market

_INPUTS = [
    "obligor_id", "income_currency", "equity", "equity_volatility", "debt", "assets",
    "asset_volatility", "spread",
]  # fmt: skip


@analysis(version=3, writes=OBLIGOR_DEFAULT)
def obligor_default(
    books: Batches[PerformingBook], terms: Batches[CreditTerms], model: RatingModel, market: Market
) -> pd.DataFrame:
    borrowers = books.joined(_borrowers, terms)
    borrowers = borrowers.drop(columns=["assets", "asset_volatility"]).join(
        _firms(market, borrowers)
    )
    priced = borrowers[borrowers["spread"].notna() & (borrowers["lgd"] > 0)]
    spread_pd = pd.Series(pd_from_spread(priced["spread"], priced["lgd"]), priced.index)
    market_pd = spread_pd.reindex(borrowers.index).fillna(borrowers["merton_pd"]).dropna()
    if market_pd.empty:
        raise Skipped(Message("no_market_implied_borrower"))
    borrowers = borrowers.loc[market_pd.index]
    lgd, years = borrowers["lgd"].to_numpy(), borrowers["years"].to_numpy()

    state = borrowers["state"].to_numpy()
    rating_pd = model.states["pd"].to_numpy()[state]
    by_rating = cumulative_pd(model.term_structure, state, years)
    by_rating = np.where(np.isnan(rating_pd), np.nan, by_rating)
    half_years = np.ceil(np.round(2 * years, 9)).astype(int)
    return borrowers.assign(
        rating=model.states.index[state],
        rating_pd=rating_pd,
        spread_pd=spread_pd,
        jarrow_turnbull_loss=constant_intensity_loss(market_pd, lgd, years),
        jarrow_turnbull_tree_loss=tree_loss(1 - np.sqrt(1 - market_pd), lgd, half_years),
        jarrow_lando_turnbull_pd=by_rating,
        jarrow_lando_turnbull_loss=by_rating * lgd,
    )


def _borrowers(book: PerformingBook, terms: CreditTerms) -> pd.DataFrame:
    """Return the borrowers that state anything of use, by their first loan, with loans' means."""
    loans, obligor = terms.book.rows[_INPUTS].iloc[book.positions], book.obligor
    states_one = loans[["equity", "asset_volatility", "spread"]].notna().any(axis=1).to_numpy()
    theirs = np.isin(obligor, obligor[states_one])
    borrowers = loans[theirs].reset_index().groupby(obligor[theirs]).first()

    exposure = book.loans["exposure"].to_numpy()
    weight = np.where(np.bincount(obligor, exposure)[obligor] > 0, exposure, 1)
    lgd, years = (
        (np.bincount(obligor, weight * values) / np.bincount(obligor, weight))[borrowers.index]
        for values in (book.loans["lgd"].to_numpy(), terms.average_lives[book.positions])
    )
    state = book.separate.worst_state(obligor)[borrowers.index]
    return borrowers.assign(lgd=lgd.clip(max=1), years=years, state=state).set_index("index")


def _firms(market: Market, borrowers: pd.DataFrame) -> pd.DataFrame:
    """Run the structural models over one year, at the rate of each borrower's income currency."""
    has_debt = borrowers["debt"].notna()
    listed = has_debt & (borrowers["equity"] > 0) & borrowers["equity_volatility"].notna()
    stated = has_debt & (borrowers["assets"] > 0) & borrowers["asset_volatility"].notna()
    if (incomplete := borrowers["equity"].notna() & ~listed & ~stated).any():
        _warn(borrowers[incomplete], "merton_lacks_figures")

    currency = borrowers["income_currency"].fillna(market.local)
    rate = pd.Series(np.nan, borrowers.index)
    for name in currency[listed | stated].unique():
        if curve := market.curve(name):
            rate[currency == name] = float(curve.at(DAYS_PER_YEAR))
        else:
            _warn(
                borrowers[(listed | stated) & (currency == name)],
                "merton_lacks_curve",
                currency=name,
            )

    firms = borrowers.assign(rate=rate)[(listed | stated) & rate.notna()]
    shares = firms[listed[firms.index]]
    implied = merton_firm(
        shares["equity"], shares["equity_volatility"], shares["debt"], 1, shares["rate"]
    )
    firms.loc[shares.index, "assets"] = implied.assets
    firms.loc[shares.index, "asset_volatility"] = implied.asset_volatility
    assets, volatility, debt, rates = (
        firms[name].to_numpy(float) for name in ("assets", "asset_volatility", "debt", "rate")
    )
    firm = firm_with_assets(assets, volatility, debt, 1, rates)
    return firms[["assets", "asset_volatility"]].assign(
        assets_source=np.where(listed[firms.index], "equity", "stated"),
        distance_to_default=firm.distance_to_default,
        merton_pd=firm.pd,
        merton_expected_loss=firm.expected_loss,
        merton_recovery=firm.recovery,
        black_cox_pd=first_passage_pd(assets, volatility, debt, 1, rates),
    )


def _warn(borrowers: pd.DataFrame, code: str, **lacking: str) -> None:
    first = borrowers["obligor_id"].iat[0]
    warn("merton_inputs", Message(code, id=first, all=len(borrowers), **lacking))
