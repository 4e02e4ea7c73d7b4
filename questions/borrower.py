"""One borrower and its economic group: what they owe, can bear, and lose in each scenario."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..models.expected.credit import losses_by_loan
from ..tasks.engine.frames import as_frame
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.economic_groups import economic_groups
from ..tasks.state.book.loan_values import valued_loans
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.book.priced_book import PricedBook
from ..tasks.state.book.security import loss_given_default
from ..tasks.state.expected.allowances import Allowances
from ..tasks.state.expected.book import ExpectedBook
from ..tasks.state.scenarios import Scenarios
from ..warehouse.datasets import LOANS, RATINGS
from ..warehouse.sql import literal, memory_database
from .published import AskedBank

_TERMS = [
    "loan_id", "obligor_id", "group_id", "name", "segment", "sector", "income_currency", "currency",
    "exposure_ccy", "exposure", "maturity_date", "rating", "status", "borrowers", "provision_held",
]  # fmt: skip
_TOLERANCE = ["risk_currency", "spot", "strike", "tolerance_source"]


@dataclass(frozen=True, eq=False)
class BorrowerAccount:
    """Amounts are in local money, unless their names end in `_ccy`."""

    obligor_id: str
    places: list[str]
    """Where it is in the file of borrowers."""
    local: str
    """The bank's currency."""
    loans: pd.DataFrame
    """By `loan_id`: its terms, `pd`, `lgd`, `stage`, and the `strike` at which it fails."""
    group: pd.DataFrame
    """By `obligor_id`, each member's `loans`, `exposure` and worst `rating`, the largest first."""
    ratings: pd.DataFrame
    """Each change of its `rating`, with its `date` and the dataset that is its `source`."""
    losses: pd.DataFrame
    """By scenario: `option_loss` and the three years' `credit_loss`, and the same for the group."""


def borrower_account(
    whole: AskedBank, bank: AskedBank, obligor: str, places: list[str]
) -> BorrowerAccount:
    """`bank` is `whole` with only the borrower's group, and perhaps others that it once was in."""
    rows = bank.get(LoanBook).rows
    group, _ = economic_groups(pd.factorize(rows["obligor_id"])[0], rows["group_id"])
    is_own = (rows["obligor_id"] == obligor).to_numpy()
    is_in_group = group == group[is_own][0]
    loans = rows[_TERMS].join([_credit(bank), _tolerances(bank)])
    losses = _losses(bank)
    own, theirs = (
        losses[rows.index[it]].sum(axis=1, min_count=1).unstack(sort=False)
        for it in (is_own, is_in_group)
    )
    return BorrowerAccount(
        obligor,
        places,
        bank.settings.bank.currency,
        loans[is_own].set_index("loan_id"),
        _members(rows[is_in_group], bank.settings.credit.ratings),
        _rating_changes(whole, obligor),
        own.join(theirs.add_prefix("group_")).rename_axis("scenario"),
    )


def _credit(bank: AskedBank) -> pd.DataFrame:
    rows = bank.get(LoanBook).rows
    credit = pd.DataFrame({"lgd": loss_given_default(rows, rows["covered"])}, rows.index)
    with suppress(Skipped):
        allowances = bank.get(Allowances)
        book = allowances.book
        credit = credit.join(
            pd.DataFrame({"pd": book.loans.pd, "stage": allowances.stage}, book.rows.index)
        )
    return credit.reindex(columns=["pd", "lgd", "stage"])


def _tolerances(bank: AskedBank) -> pd.DataFrame:
    priced = bank.get(PricedBook)
    pairs = [*priced.pairs, *priced.defaulted_pairs]
    valued = [valued_loans(priced, pair, bank.model)[_TOLERANCE] for pair in pairs]
    return pd.concat(valued) if valued else pd.DataFrame(columns=_TOLERANCE)


def _losses(bank: AskedBank) -> pd.DataFrame:
    """Return a row for each scenario and view, and a column for each loan."""
    index, priced, losses = bank.get(LoanBook).rows.index, bank.get(PricedBook), {}
    for name, shock in bank.get(Scenarios).items():
        lost = priced.shocked(shock).stressed_loans(bank.model)["loss"].astype(float)
        losses[name, "option_loss"] = lost.reindex(index, fill_value=0.0)
        losses[name, "credit_loss"] = pd.Series(np.nan, index)
        with suppress(Skipped):
            book = bank.get(ExpectedBook)
            terms = book.loans, book.start, book.fit.sensitivities, book.scenarios[name]
            lost = pd.Series(losses_by_loan(*terms), book.rows.index)
            losses[name, "credit_loss"] = lost.reindex(index, fill_value=0.0)
    return pd.DataFrame(losses).T


def _members(loans: pd.DataFrame, scale: list[str]) -> pd.DataFrame:
    by_risk = loans.iloc[np.argsort(pd.Index(scale).get_indexer(pd.Index(loans["rating"])))]
    members = by_risk.groupby("obligor_id").agg(
        name=("name", "first"),
        loans=("borrowers", "sum"),
        exposure=("exposure", "sum"),
        rating=("rating", "last"),
    )
    return members.sort_values("exposure", ascending=False)


def _rating_changes(whole: AskedBank, obligor: str) -> pd.DataFrame:
    """As in a run, the books give the history of a borrower whom `ratings` does not name."""
    scale = ", ".join(map(literal, whole.settings.credit.ratings))
    rows = pd.DataFrame()
    with memory_database() as database:
        for dataset, day in ((RATINGS, "date"), (LOANS, "as_of")):
            found = database.sql(
                f"""SELECT {day} AS date, '{dataset.name}' AS source,
                    arg_max(rating, coalesce(list_position([{scale}], rating), 0)) AS rating
                FROM ({whole.get(dataset).query()}) WHERE obligor_id = {literal(obligor)}
                GROUP BY ALL ORDER BY ALL"""
            )
            if not (rows := as_frame(found.to_arrow_table())).empty:
                break
    changes = rows[rows["rating"] != rows["rating"].shift()]
    return changes[["date", "rating", "source"]].reset_index(drop=True)
