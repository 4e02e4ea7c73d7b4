"""Every loan's credit parameters and Basel weights, and their totals."""

from functools import partial

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.credit.basel import irb_risk_weight
from ...settings import sections
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import CREDIT_BOOK, LOAN_CREDIT
from ..engine.batches import Batches
from ..engine.nodes import Results, analysis
from ..state.credit.groups import PerformingBook
from ..state.credit.standardised import standardised_weights
from ..state.credit.terms import CreditTerms
from ..state.market.today import Market

_OWN_PD_SOURCES = ["loan", "pinned", "duration"]


@analysis(version=4, writes=(LOAN_CREDIT, CREDIT_BOOK), needs=[LOANS])
def loan_credit(
    terms: Batches[CreditTerms],
    performing: Batches[PerformingBook] | None,
    credit: sections.Credit,
    rules: sections.Weights,
    market: Market,
) -> Results:
    loans = terms.kept(partial(_loans, market, credit, rules), performing)
    return {LOAN_CREDIT: loans, CREDIT_BOOK: loans.added(_totals, terms).reset_index()}


def _loans(
    market: Market,
    credit: sections.Credit,
    rules: sections.Weights,
    terms: CreditTerms,
    performing: PerformingBook | None,
) -> pd.DataFrame:
    book = terms.book.rows
    loans = pd.concat([book[["loan_id", "obligor_id", "exposure"]], terms.rows], axis=1)
    life = pd.Series("schedule", book.index).mask(book["amortisation"].isna(), "assumed_bullet")
    loans = loans.join(_pds(book, performing)).assign(
        status=_statuses(book),
        average_life=terms.average_lives,
        life_source=life.mask(book["is_open_ended"], "open_ended"),
    )
    standardised = standardised_weights(terms, market, credit, rules)
    return loans.assign(
        expected_loss=loans["exposure"] * loans["pd"] * loans["lgd"],
        irb_risk_weight=_irb_weights(terms, loans),
        standardised_risk_weight=standardised["weight"].where(book["is_performing"]),
        is_unhedged_retail=standardised["is_unhedged"] & book["is_performing"],
    )


def _statuses(book: pd.DataFrame) -> pd.Series:
    status = pd.Series("performing", book.index).mask(book["in_default"], "default")
    status = status.mask(book["written_off"].eq(True), "written_off")
    return status.mask(book["owed_ccy"] < 0, "credit_balance")


def _pds(book: pd.DataFrame, performing: PerformingBook | None) -> pd.DataFrame:
    pds = pd.DataFrame({"pd": pd.Series(dtype=float), "pd_source": pd.Series(dtype="str")})
    if performing:
        known = {"pd": performing.pds, "pd_source": performing.pd_sources}
        pds = pd.DataFrame(known, performing.loans.index)
    pds = pds.reindex(book.index)
    return pds.assign(pd=pds["pd"].mask(book["in_default"], 1.0))


def _irb_weights(terms: CreditTerms, loans: pd.DataFrame) -> Floats:
    known = ((loans["status"] == "performing") & loans["pd"].notna()).to_numpy()
    weights = np.full(len(loans), np.nan)
    weights[known] = irb_risk_weight(
        loans["asset_class"].to_numpy(str)[known],
        loans["pd"].to_numpy()[known],
        loans["lgd"].to_numpy()[known],
        terms.irb_maturities[known],
        terms.book.rows["turnover"].to_numpy(float)[known],
    )
    return weights


def _totals(loans: pd.DataFrame, terms: CreditTerms) -> pd.DataFrame:
    book, exposure, source = terms.book.rows, loans["exposure"], loans["pd_source"]
    amounts = pd.DataFrame(
        {
            "loans": book["borrowers"],
            "exposure": exposure,
            "provision": book["provision_held"],
            "expected_loss": loans["expected_loss"],
            "irb_rwa": exposure * loans["irb_risk_weight"],
            "standardised_rwa": exposure * loans["standardised_risk_weight"],
            "assumed_pd_exposure": exposure * (source.notna() & ~source.isin(_OWN_PD_SOURCES)),
            "assumed_lgd_exposure": exposure * (loans["lgd_source"] == "assumed"),
        }
    )
    return amounts.groupby([loans["status"], loans["asset_class"]]).sum(skipna=False)
