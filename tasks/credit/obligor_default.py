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
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import OBLIGOR_DEFAULT
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from ..inputs.book import loan_book
from ..inputs.market import Market
from .groups import performing_book
from .loans import average_lives
from .portfolio import borrower_states
from .rating_pd import rating_model

_INPUTS = [
    "obligor_id", "income_currency", "equity", "equity_volatility", "debt", "assets",
    "asset_volatility", "spread",
]  # fmt: skip


def compute(run: RunContext) -> Tables:
    borrowers = _borrowers(run)
    borrowers = borrowers.drop(columns=["assets", "asset_volatility"]).join(_firms(run, borrowers))
    priced = borrowers[borrowers["spread"].notna() & (borrowers["lgd"] > 0)]
    spread_pd = pd.Series(pd_from_spread(priced["spread"], priced["lgd"]), priced.index)
    market_pd = spread_pd.reindex(borrowers.index).fillna(borrowers["merton_pd"]).dropna()
    if market_pd.empty:
        raise Skipped(
            "no borrower has a spread, or else a curve and debt with equity and equity_volatility "
            "or with assets and asset_volatility"
        )
    borrowers = borrowers.loc[market_pd.index]
    lgd, years = borrowers["lgd"].to_numpy(), borrowers["years"].to_numpy()

    model, state = rating_model(run), borrower_states(run)[borrowers.index]
    rating_pd = model.states["pd"].to_numpy()[state]
    by_rating = cumulative_pd(model.term_structure, state, years)
    by_rating = np.where(np.isnan(rating_pd), np.nan, by_rating)
    half_years = np.ceil(np.round(2 * years, 9)).astype(int)
    rows = borrowers.assign(
        rating=model.states.index[state],
        rating_pd=rating_pd,
        spread_pd=spread_pd,
        jarrow_turnbull_loss=constant_intensity_loss(market_pd, lgd, years),
        jarrow_turnbull_tree_loss=tree_loss(1 - np.sqrt(1 - market_pd), lgd, half_years),
        jarrow_lando_turnbull_pd=by_rating,
        jarrow_lando_turnbull_loss=by_rating * lgd,
    )
    return {OBLIGOR_DEFAULT: rows}


def _borrowers(run: RunContext) -> pd.DataFrame:
    """Return, by number, the borrowers that state anything of use, with their loans' means."""
    book = performing_book(run)
    loans = loan_book(run)[_INPUTS].iloc[book.positions]
    states_one = loans[["equity", "asset_volatility", "spread"]].notna().any(axis=1).to_numpy()
    theirs = np.isin(book.borrower, book.borrower[states_one])
    borrowers = loans[theirs].groupby(book.borrower[theirs]).first()

    exposure = book.loans["exposure"].to_numpy()
    weight = np.where(book.by_borrower(exposure)[book.borrower] > 0, exposure, 1)
    per_loan = {"lgd": book.loans["lgd"].to_numpy(), "years": average_lives(run)[book.positions]}
    means = {
        name: (book.by_borrower(weight * values) / book.by_borrower(weight))[borrowers.index]
        for name, values in per_loan.items()
    }
    return borrowers.assign(lgd=means["lgd"].clip(max=1), years=means["years"])


def _firms(run: RunContext, borrowers: pd.DataFrame) -> pd.DataFrame:
    """Run the structural models over one year, at the rate of each borrower's income currency."""
    has_debt = borrowers["debt"].notna()
    listed = has_debt & (borrowers["equity"] > 0) & borrowers["equity_volatility"].notna()
    stated = has_debt & (borrowers["assets"] > 0) & borrowers["asset_volatility"].notna()
    if (incomplete := borrowers["equity"].notna() & ~listed & ~stated).any():
        _warn(run, borrowers[incomplete], "debt, equity_volatility, or equity above zero")

    currency = borrowers["income_currency"].fillna(run.settings.bank.currency)
    rate = pd.Series(np.nan, borrowers.index)
    for name in currency[listed | stated].unique():
        if curve := Market(run).curve(name):
            rate[currency == name] = float(curve.at(DAYS_PER_YEAR))
        else:
            _warn(run, borrowers[(listed | stated) & (currency == name)], f"a {name} curve")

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


def _warn(run: RunContext, borrowers: pd.DataFrame, lacking: str) -> None:
    run.warn(
        "merton_inputs",
        f'Merton\'s model lacks {lacking} for "{borrowers["obligor_id"].iat[0]}" '
        f"({len(borrowers):,} in all)",
    )


ANALYSIS = Analysis(
    "obligor_default", version=2, compute=compute, writes=(OBLIGOR_DEFAULT,), needs=(LOANS,)
)
