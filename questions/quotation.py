"""The price of a proposed loan, beside that of the same loan in local money."""

import logging
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from ..settings.bounds import PROPOSED_TERMS
from ..settings.currencies import in_capitals
from ..settings.errors import SettingsError, suggestion
from ..tasks.credit.risk_weights import loan_credit
from ..tasks.credit.segments import segments
from .all_in import CapitalTerms, Price, in_local_money, priced
from .arguments import day_of, number_of
from .costs import cost_of_equity
from .one_group import ESTIMATES
from .one_loan import LoanAccount, loan_account
from .proposal import PROPOSED, Proposal
from .published import asking

log = logging.getLogger("descalce")

_COLUMNS = {"amount": "balance", "obligor": "obligor_id", "collateral": "collateral_value"}
_CHOICES = {
    "amortisation": ("bullet", "linear", "annuity"),
    "collateral_type": ("property", "liquid", "other"),
}
_LONGEST = timedelta(PROPOSED_TERMS["days"].most)


@dataclass(frozen=True, eq=False)
class Quote:
    """Rates are yearly, in the loan's currency. One that the run's data cannot give is None."""

    safe_rate: float | None
    expected_loss: float | None
    """With the mismatch, which is therefore in `all_in_rate` once."""
    capital_cost: float | None
    all_in_rate: float | None
    """The sum of those three."""
    spread: float | None
    """The option view's: the value of the mismatch over the loan's average life."""
    par_spread: float | None
    """The option view's price for the mismatch, in place of its part of `expected_loss`."""
    table: pd.DataFrame
    """Those figures, `mismatch_loss`, `pd`, `lgd` and `risk_weight`, by currency: the loan's, and
    then the bank's."""
    cost_of_capital: float
    minimum_ratio: float
    notes: list[str]
    """What is assumed, and why a figure is missing."""
    loan: LoanAccount


def quote(
    workspace: str | Path = ".",
    *,
    currency: str = "USD",
    amount: float = 100_000,
    days: int | None = None,
    maturity: date | str | None = None,
    amortisation: str = "bullet",
    payment_months: int | None = None,
    interest_rate: float | None = None,
    obligor: str | None = None,
    income_currency: str | None = None,
    max_depreciation: float | None = None,
    breakeven_rate: float | None = None,
    rating: str | None = None,
    pd: float | None = None,
    segment: str | None = None,
    asset_class: str | None = None,
    hedged_share: float | None = None,
    collateral: float | None = None,
    collateral_currency: str | None = None,
    collateral_type: str | None = None,
    risk_weight: float | None = None,
    cost_of_capital: float | None = None,
    as_of: date | str | None = None,
    model: str | None = None,
) -> Quote:
    """Price a loan that is made on a run's date. Nothing is stored.

    Args:
        workspace: The bank's folder.
        amount: The loan's balance, in its `currency`.
        days: Its term. Or give `maturity`, the day of its last payment.
        obligor: A known borrower, who fills whatever is not given.
        collateral: Its value before the haircut, in `collateral_currency` or else local money.
        risk_weight: By default the standardised one, or its currency's if that is greater.
        cost_of_capital: The yearly return that equity requires. By default
            `hedging.expected_return_on_capital`, or else 15%.
        as_of: The run's date; by default the last that has a run.
        model: black_scholes, merton or kou; by default the run's `mismatch.model`.

    The other arguments are the columns of `loans` that have their names.

    Returns:
        The `all_in_rate` and its parts, the option view's `spread` and `par_spread`, and a `table`
        that sets them beside those of the same loan in local money.

    Raises:
        SettingsError: If an argument is wrong, or the rating means default.
    """
    terms = _read({name: it for name, it in locals().items() if it is not None})
    if (days is None) == (maturity is None):
        raise SettingsError("Give the term with --days or with --maturity: one of the two.")
    for name in ("workspace", "as_of", "model"):
        terms.pop(name, None)
    with asking(workspace, as_of, model, (*ESTIMATES, loan_credit, segments)) as whole:
        own = whole.settings.bank
        cost, source = cost_of_equity(whole.settings, terms.pop("cost_of_capital", None))
        capital = CapitalTerms(cost, terms.pop("risk_weight", None))
        terms["maturity_date"] = _last_payment(terms, whole.run.as_of)
        proposal, currency = Proposal(whole, terms), terms["currency"]
        bank, price = priced(whole, proposal, capital)
        prices = {currency: price}
        if own.is_foreign(currency):
            _, prices[own.currency] = priced(whole, proposal, capital, **in_local_money(bank))
        if proposal.owes_in_default:
            log.warning("The borrower has a loan in default. This price takes it as performing.")
        notes = [note for each in prices.values() for note in each.notes]
        if source == "assumed":
            notes.append("The cost of capital is assumed: give --cost-of-capital.")
        account = loan_account(bank, PROPOSED, [])
        return _quotation(prices, account, cost, own.minimum_ratio, list(dict.fromkeys(notes)))


def _read(given: dict[str, Any]) -> dict[str, Any]:
    """Check the arguments, and give them the names of the columns of `loans`."""
    terms = {}
    for name, value in given.items():
        if name in PROPOSED_TERMS:
            value = number_of(name, value, PROPOSED_TERMS[name])
            if name in ("days", "payment_months") and value != (value := int(value)):
                raise SettingsError(f"{name} must be a whole number")
        elif name.endswith("currency"):
            value = in_capitals(value)
        elif name in _CHOICES and value not in _CHOICES[name]:
            raise SettingsError(f'{name} cannot be "{value}": {suggestion(value, _CHOICES[name])}')
        elif name in ("obligor", "rating", "segment"):
            value = str(value).strip()
        terms[_COLUMNS.get(name, name)] = value
    return terms


def _last_payment(terms: dict[str, Any], today: date) -> date:
    if "days" in terms:
        return today + timedelta(terms.pop("days"))
    if not today < (due := day_of("maturity", terms.pop("maturity"))) <= today + _LONGEST:
        raise SettingsError(
            f"--maturity must come after the run's date, {today}, and within {_LONGEST.days:,} days"
        )
    return due


def _quotation(
    prices: dict[str, Price], loan: LoanAccount, cost: float, minimum: float, notes: list[str]
) -> Quote:
    table = pd.DataFrame(prices.values(), pd.Index(prices, name="currency")).drop(columns="notes")
    spreads = {
        it: loan.option.result[it] if loan.option else 0.0 for it in ("spread", "par_spread")
    }
    figures = {**table.iloc[0][["safe_rate", "expected_loss", "capital_cost", "all_in_rate"]]}
    figures = {name: None if pd.isna(it) else float(it) for name, it in (figures | spreads).items()}
    return Quote(
        **figures, table=table, cost_of_capital=cost, minimum_ratio=minimum, notes=notes, loan=loan
    )
