"""The parts of a proposed loan's all-in rate, each a yearly rate on what is owed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..models.expected.pricing import without_mismatch, yearly_loss
from ..models.mismatch.valuation import present_value
from ..settings.sections.stress import BASE_SCENARIO
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.book.security import loss_given_default
from ..tasks.state.expected.allowances import Allowances
from ..tasks.state.market.today import Market
from ..warehouse.datasets import BALANCE
from ..warehouse.tables.credit import LOAN_CREDIT
from ..warehouse.tables.segments import SEGMENTS
from .proposal import PROPOSED, Proposal
from .published import AskedBank


class Price(NamedTuple):
    """What the run's data cannot give is NaN, and `notes` says why."""

    safe_rate: float
    expected_loss: float
    mismatch_loss: float
    """The part of `expected_loss` that is owed to the mismatch."""
    capital_cost: float
    all_in_rate: float
    pd: float
    lgd: float
    risk_weight: float
    notes: list[str]


class CapitalTerms(NamedTuple):
    cost: float
    risk_weight: float | None
    """None if it is not given."""


def priced(
    whole: AskedBank, proposal: Proposal, capital: CapitalTerms, **changed: object
) -> tuple[AskedBank, Price]:
    """Return the group's bank with the loan made, on terms that may be `changed`, and its price."""
    bank, notes = proposal.bank(**changed), []
    if np.isnan(_of_loan(bank.get(LOAN_CREDIT))["pd"].iat[0]):
        mean = _books_mean_pd(whole, proposal.terms.get("segment"))
        if mean is not None:
            bank = proposal.bank(**changed, pd=mean)
            notes.append("Its PD is assumed to be the book's mean: give --rating or --pd.")
    loan, credit = _of_loan(bank.get(LoanBook).rows), _of_loan(bank.get(LOAN_CREDIT)).iloc[0]

    if np.isnan(safe := _safe_rate(bank, loan)):
        notes.append(f"There is no {loan['currency'].iat[0]} curve, and so no safe rate.")
    try:
        lost, matched = _yearly_losses(bank)
        notes += _assumptions(bank)
    except Skipped:
        lost = matched = np.nan
        notes.append("It has no PD, and so no expected loss: give --pd, or set credit.pd.")
    if (weight := capital.risk_weight) is None:
        weight = _risk_weight(bank, loan["currency"].iat[0], credit["standardised_risk_weight"])
    charge = bank.settings.bank.minimum_ratio * weight * capital.cost
    lgd = float(loss_given_default(loan, loan["covered"])[0])
    parts = safe, lost, lost - matched, charge, safe + lost + charge
    return bank, Price(*parts, credit["pd"], lgd, weight, notes)


def in_local_money(bank: AskedBank) -> dict[str, object]:
    """Return the terms that differ if the bank makes the same loan in its own currency."""
    loan = _of_loan(bank.get(LoanBook).rows).iloc[0]
    terms = {"currency": bank.settings.bank.currency, "balance": loan["balance"] * loan["spot"]}
    if pd.notna(loan["pd"]):
        # A loan's own PD includes what the mismatch has done to its borrower so far.
        with suppress(Skipped):
            book = bank.get(Allowances).book
            own = book.loans[np.flatnonzero(book.rows["loan_id"] == PROPOSED)]
            terms["pd"] = float(without_mismatch(own, book.start, book.fit.sensitivities).pd[0])
    return terms


def _of_loan(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["loan_id"] == PROPOSED]


def _safe_rate(bank: AskedBank, loan: pd.DataFrame) -> float:
    """Return the coupon at which a loan with this schedule and no risk is worth par."""
    if (curve := bank.get(Market).curve(loan["currency"].iat[0])) is None:
        return np.nan
    principal = bank.get(LoanBook).schedule(loan)
    interest = principal.interest(loan["payment_months"].fillna(1).to_numpy(np.int64))
    return float((1 - present_value(principal, curve)[0]) / present_value(interest, curve)[0])


def _yearly_losses(bank: AskedBank) -> tuple[float, float]:
    """Return the loan's expected loss as it is, and with no mismatch."""
    allowances = bank.get(Allowances)
    book = allowances.book
    at = np.flatnonzero(book.rows["loan_id"] == PROPOSED)
    schedule, loan = allowances.whole.schedule(book.rows.iloc[at]), book.loans[at]
    weighted = [(weight, book.scenarios[name]) for name, weight in allowances.weights.items()]
    economy = book.start, book.fit.sensitivities
    return (
        yearly_loss(loan, schedule, weighted, *economy),
        yearly_loss(without_mismatch(loan, *economy), schedule, weighted, *economy),
    )


def _assumptions(bank: AskedBank) -> list[str]:
    allowances = bank.get(Allowances)
    said = [f"Assumed: {each}." for each in allowances.book.assumed]
    if not bank.settings.ecl.weights:
        shocked = 1 - allowances.weights[BASE_SCENARIO]
        said.append(
            f"Expected loss assumes a {shocked:.0%} chance of a devaluation: set ecl.weights."
        )
    return said


def _risk_weight(bank: AskedBank, currency: str, standardised: float) -> float:
    """The balance's weight is a mean that includes cash, but may hold a surcharge on dollars."""
    if bank.settings.capital.loan_weights:
        return standardised
    balance = bank.get(BALANCE).rows
    return max([standardised, *balance["risk_weight"][balance["currency"] == currency].dropna()])


def _books_mean_pd(whole: AskedBank, segment: str | None) -> float | None:
    """Return the performing loans' mean by exposure: the segment's, if it has any."""
    with suppress(Skipped):
        rows = whole.stored(SEGMENTS).dropna(subset="pd")
        rows = rows[rows["segment"] == segment] if segment in {*rows["segment"]} else rows
        if (performing := rows["exposure"] - rows["defaulted"]).sum() > 0:
            return float(np.average(rows["pd"], weights=performing))
    return None
