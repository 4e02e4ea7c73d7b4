"""Every loan's credit parameters and Basel weights, and their totals."""

import numpy as np
import pandas as pd

from ...models.arrays import Booleans, Floats, floats
from ...models.credit.basel import (
    HEDGED_ENOUGH,
    RETAIL_CLASSES,
    STANDARDISED_WEIGHTS,
    irb_risk_weight,
    with_mismatch_multiplier,
)
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import CREDIT_BOOK, LOAN_CREDIT
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.book import loan_book
from .groups import performing_book
from .loans import asset_classes, average_lives, life_sources, loan_lgds
from .portfolio import group_states
from .rating_pd import rating_model

_OWN_PD_SOURCES = ["pinned", "duration"]


def compute(run: RunContext) -> Tables:
    book = loan_book(run)
    loans = pd.concat(
        [book[["loan_id", "obligor_id", "exposure"]], loan_lgds(run), asset_classes(run)], axis=1
    )
    loans = loans.join(_pds(run)).assign(
        status=_statuses(book), average_life=average_lives(run), life_source=life_sources(run)
    )
    is_unhedged = _is_unhedged_retail(run) & book["is_performing"].to_numpy(bool)
    weights = STANDARDISED_WEIGHTS | run.settings.credit.standardised_weights
    plain = loans["asset_class"].map(weights).where(book["is_performing"])
    loans = loans.assign(
        expected_loss=loans["exposure"] * loans["pd"] * loans["lgd"],
        irb_risk_weight=_irb_weights(run, loans),
        standardised_risk_weight=with_mismatch_multiplier(floats(plain), is_unhedged),
        is_unhedged_retail=is_unhedged,
    )
    return {LOAN_CREDIT: loans, CREDIT_BOOK: _totals(loans, book["provision"] * book["spot"])}


def irb_maturities(run: RunContext) -> Floats:
    lives, pinned = average_lives(run), run.settings.credit.irb_maturity
    return lives if pinned is None else np.full(len(lives), pinned)


def _statuses(book: pd.DataFrame) -> pd.Series:
    status = pd.Series("performing", book.index).mask(book["in_default"], "default")
    status = status.mask(book["written_off"].eq(True), "written_off")
    return status.mask(book["balance"] < 0, "credit_balance")


def _pds(run: RunContext) -> pd.DataFrame:
    book, states = loan_book(run), rating_model(run).states[["pd", "pd_source"]]
    pds = states.iloc[:0].set_axis(book.index[:0])
    if book["is_performing"].any():
        performing = performing_book(run)
        pds = states.iloc[group_states(run)[performing.group]].set_axis(performing.loans.index)
    pds = pds.reindex(book.index)
    return pds.assign(pd=pds["pd"].mask(book["in_default"], 1.0))


def _irb_weights(run: RunContext, loans: pd.DataFrame) -> Floats:
    known = ((loans["status"] == "performing") & loans["pd"].notna()).to_numpy()
    weights = np.full(len(loans), np.nan)
    weights[known] = irb_risk_weight(
        loans["asset_class"].to_numpy(str)[known],
        loans["pd"].to_numpy()[known],
        loans["lgd"].to_numpy()[known],
        irb_maturities(run)[known],
        loan_book(run)["turnover"].to_numpy(float)[known],
    )
    return weights


def _is_unhedged_retail(run: RunContext) -> Booleans:
    """Say which loans are to individuals who earn another currency and hedge under 90%."""
    book, bank = loan_book(run), run.settings.bank

    def money(currencies: pd.Series) -> pd.Series:
        foreign = [name for name in currencies.dropna().unique() if bank.is_foreign(name)]
        return currencies.where(currencies.isin(foreign), bank.currency)

    return (
        asset_classes(run)["asset_class"].isin(RETAIL_CLASSES)
        & (money(book["currency"]) != money(book["income_currency"]))
        & (book["hedged_share"].fillna(0) < HEDGED_ENOUGH)
    ).to_numpy(bool)


def _totals(loans: pd.DataFrame, provision: pd.Series) -> pd.DataFrame:
    exposure, source = loans["exposure"], loans["pd_source"]
    amounts = pd.DataFrame(
        {
            "loans": 1,
            "exposure": exposure,
            "provision": provision.fillna(0),
            "expected_loss": loans["expected_loss"],
            "irb_rwa": exposure * loans["irb_risk_weight"],
            "standardised_rwa": exposure * loans["standardised_risk_weight"],
            "assumed_pd_exposure": exposure * (source.notna() & ~source.isin(_OWN_PD_SOURCES)),
            "assumed_lgd_exposure": exposure * (loans["lgd_source"] == "assumed"),
        }
    )
    return amounts.groupby([loans["status"], loans["asset_class"]]).sum(skipna=False).reset_index()


ANALYSIS = Analysis(
    "loan_credit", version=2, compute=compute, writes=(LOAN_CREDIT, CREDIT_BOOK), needs=(LOANS,)
)
