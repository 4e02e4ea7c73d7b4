from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from ...settings.bounds import PROPOSED_TERMS
from ..options import AsJson, ModelName, RunDate, WorkspaceFolder, number_option


def _number(name: str, meaning: str) -> Any:
    return number_option(f"--{name.replace('_', '-')}", PROPOSED_TERMS[name], meaning)


def quote(
    currency: Annotated[str, Option(help="The loan's currency.")] = "USD",
    amount: Annotated[float, _number("amount", "In that currency.")] = 100_000,
    days: Annotated[int | None, Option(min=1, max=36_000, help="The term.")] = None,
    maturity: Annotated[str | None, Option(metavar="DATE", help="Or the last payment.")] = None,
    amortisation: Annotated[
        Literal["bullet", "linear", "annuity"], Option(help="bullet, linear or annuity.")
    ] = "bullet",
    payment_months: Annotated[int | None, Option(min=1, max=1200, help="Between payments.")] = None,
    interest_rate: Annotated[float | None, _number("interest_rate", "An annuity's.")] = None,
    obligor: Annotated[str | None, Option(help="A known borrower, who fills the rest.")] = None,
    income_currency: Annotated[str | None, Option(help="By default the bank's.")] = None,
    max_depreciation: Annotated[
        float | None, _number("max_depreciation", "What the borrower can bear, from today.")
    ] = None,
    breakeven_rate: Annotated[
        float | None, _number("breakeven_rate", "Or the rate at which it fails.")
    ] = None,
    rating: Annotated[str | None, Option(help="For its PD and tolerance, if not given.")] = None,
    segment: Annotated[str | None, Option(help="Likewise.")] = None,
    pd: Annotated[float | None, _number("pd", "Its own one-year PD.")] = None,
    hedged_share: Annotated[float | None, _number("hedged_share", "What it hedges.")] = None,
    collateral: Annotated[
        float | None, _number("collateral", "Its value, before the haircut.")
    ] = None,
    collateral_currency: Annotated[str | None, Option(help="By default the bank's.")] = None,
    collateral_type: Annotated[
        Literal["property", "liquid", "other"] | None, Option(help="property, liquid or other.")
    ] = None,
    asset_class: Annotated[str | None, Option(help="For its risk weight.")] = None,
    risk_weight: Annotated[float | None, _number("risk_weight", "Or the weight itself.")] = None,
    cost_of_capital: Annotated[
        float | None, _number("cost_of_capital", "The yearly return that equity requires.")
    ] = None,
    as_json: AsJson = False,
    workspace: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Give a proposed loan's all-in rate, beside the same loan's in local money."""
    terms = {name: value for name, value in locals().items() if name != "as_json"}

    from ... import questions
    from ..answers import quotation

    answer = questions.quote(**terms)
    print(quotation.as_json(answer) if as_json else quotation.as_text(answer))
