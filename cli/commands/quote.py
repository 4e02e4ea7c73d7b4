from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from ...settings.bounds import LARGEST_AMOUNT, SHARE, Number, rate
from ..options import ModelName, RunDate, WorkspaceFolder, about, number_option, parse_date


def quote(
    currency: Annotated[str, Option(help="The loan's currency.")] = "USD",
    amount: Annotated[
        float, number_option("--amount", Number(0.01, LARGEST_AMOUNT), "In that currency.")
    ] = 100_000,
    days: Annotated[int | None, Option(min=1, max=36_000, help="The term.")] = None,
    maturity: Annotated[str | None, Option(metavar="DATE", help="Or the last payment.")] = None,
    amortisation: Annotated[
        Literal["bullet", "linear", "annuity"], Option(help="bullet, linear or annuity.")
    ] = "bullet",
    payment_months: Annotated[int | None, Option(min=1, max=1200, help="Between payments.")] = None,
    interest_rate: Annotated[
        float | None, number_option("--interest-rate", rate(0, 5), "An annuity's.")
    ] = None,
    obligor: Annotated[str | None, Option(help="A known borrower, who fills the rest.")] = None,
    income_currency: Annotated[str | None, Option(help="By default the bank's.")] = None,
    max_depreciation: Annotated[
        float | None,
        number_option("--max-depreciation", rate(-0.99), "What the borrower can bear, from today."),
    ] = None,
    breakeven_rate: Annotated[
        float | None,
        number_option("--breakeven-rate", Number(1e-12, 1e12), "Or the rate at which it fails."),
    ] = None,
    rating: Annotated[str | None, Option(help="For its tolerance, if none is given.")] = None,
    segment: Annotated[str | None, Option(help="Likewise.")] = None,
    hedged_share: Annotated[
        float | None, number_option("--hedged-share", SHARE, "What it hedges.")
    ] = None,
    collateral: Annotated[
        float | None,
        number_option("--collateral", Number(0, LARGEST_AMOUNT), "Its value, before the haircut."),
    ] = None,
    collateral_currency: Annotated[str | None, Option(help="By default the bank's.")] = None,
    collateral_type: Annotated[
        Literal["property", "liquid", "other"] | None, Option(help="property, liquid or other.")
    ] = None,
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Give the spread to charge for the mismatch of a proposed loan."""
    from ...questions import one_loan
    from ..loan_text import quotation

    if (days is None) == (maturity is None):
        raise typer.BadParameter("give the term with --days or with --maturity")
    terms = {
        "currency": currency.upper(),
        "balance": amount,
        "amortisation": amortisation,
        "payment_months": payment_months,
        "interest_rate": interest_rate,
        "obligor_id": obligor,
        "income_currency": income_currency and income_currency.upper(),
        "max_depreciation": max_depreciation,
        "breakeven_rate": breakeven_rate,
        "rating": rating,
        "segment": segment,
        "hedged_share": hedged_share,
        "collateral_value": collateral,
        "collateral_currency": collateral_currency and collateral_currency.upper(),
        "collateral_type": collateral_type,
    }
    given = {name: value for name, value in terms.items() if value is not None}
    proposal = one_loan.Proposal(
        parse_date("--maturity", maturity) if maturity else days or 0, given
    )
    print("\n".join(quotation(one_loan.quote(about(folder, as_of, model), proposal))))
