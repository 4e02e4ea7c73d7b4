from pathlib import Path
from typing import Annotated

from typer import Option

from ...settings import bounds
from ...settings.bounds import DEPRECIATION, VOLATILITY_FACTOR
from ..options import (
    AsJson,
    ModelName,
    RunDate,
    WorkspaceFolder,
    number_option,
    parse_by_currency,
    split_by_currency,
)


def what_if(
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="One of the run's, which the next six may change.")
    ] = None,
    depreciation: Annotated[
        float | None,
        number_option("--depreciation", DEPRECIATION, "The rise in foreign currencies' price."),
    ] = None,
    currency: Annotated[
        list[str] | None, Option(metavar="USD=0.35", help="One currency's own rise.")
    ] = None,
    rate: Annotated[
        list[str] | None, Option(metavar="USD=4.20", help="Or the price that it reaches.")
    ] = None,
    volatility_factor: Annotated[
        float | None,
        number_option("--volatility-factor", VOLATILITY_FACTOR, "Multiplies volatility."),
    ] = None,
    rate_shift: Annotated[
        list[str] | None, Option(metavar="UYU=0.1", help="Added to one currency's interest rates.")
    ] = None,
    replay: Annotated[
        tuple[str, str] | None, Option(metavar="START END", help="Repeat these dates' moves.")
    ] = None,
    sell: Annotated[
        str | None, Option(metavar="WHERE", help="Sell the loans that meet this SQL condition.")
    ] = None,
    convert: Annotated[
        str | None, Option(metavar="WHERE", help="Turn those that meet this into local money.")
    ] = None,
    add_loans: Annotated[Path | None, Option(metavar="FILE", help="Make these loans.")] = None,
    add_capital: Annotated[
        float | None, number_option("--add-capital", bounds.AMOUNT, "Raise this common equity.")
    ] = None,
    hedge: Annotated[
        list[str] | None,
        Option(metavar="USD=5000000", help="Buy this much a year forward; negative sells."),
    ] = None,
    cost_of_capital: Annotated[
        float | None,
        number_option("--cost-of-capital", bounds.COST_OF_CAPITAL, "What new equity must earn."),
    ] = None,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Add up losses by this column of the book.")
    ] = None,
    as_json: AsJson = False,
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Stress the latest run's bank, before and after some actions. Nothing is stored."""
    from ... import questions
    from ..answers import what_if as shown

    answer = questions.what_if(
        folder,
        scenario=scenario,
        depreciation=depreciation,
        currencies=split_by_currency("--currency", currency, "0.35"),
        rate=parse_by_currency("--rate", rate, bounds.EXCHANGE_RATE, "4.20"),
        volatility_factor=volatility_factor,
        rate_shifts=parse_by_currency("--rate-shift", rate_shift, bounds.RATE_SHIFT, "0.02"),
        replay=replay,
        sell=sell,
        convert=convert,
        add_loans=add_loans,
        add_capital=add_capital,
        hedge=parse_by_currency("--hedge", hedge, bounds.NOTIONAL, "5000000"),
        cost_of_capital=cost_of_capital,
        by=by,
        as_of=as_of,
        model=model,
    )
    print(shown.as_json(answer) if as_json else shown.as_text(answer))
