from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...settings.bounds import DEPRECIATION, RATE_SHIFT, VOLATILITY_FACTOR
from ..options import (
    ModelName,
    RunDate,
    WorkspaceFolder,
    about,
    number_option,
    parse_by_currency,
    parse_date,
)


def what_if(
    depreciation: Annotated[
        float | None,
        number_option("--depreciation", DEPRECIATION, "The rise in foreign currencies' price."),
    ] = None,
    currency: Annotated[
        list[str] | None, Option(metavar="USD=0.35", help="One currency's own rise.")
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
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Stress the latest run's inputs. Nothing is stored."""
    from ...questions import stress
    from ...reports.summary.capital import ratio_table
    from ...reports.text_table import aligned, whole
    from ...settings.sections.stress import Scenario
    from ...settings.toml_file import validated

    shocks: dict[str, Any] = {
        "depreciation": depreciation,
        "currencies": parse_by_currency("--currency", currency, DEPRECIATION) or None,
        "volatility_factor": volatility_factor,
        "rate_shifts": parse_by_currency("--rate-shift", rate_shift, RATE_SHIFT) or None,
    }
    if replay:
        start, end = (parse_date("--replay", day) for day in replay)
        shocks["replay"] = {"start": start, "end": end}
    given = {name: shock for name, shock in shocks.items() if shock is not None}
    scenario = validated(Scenario, {"name": "what_if"} | given, Path("The scenario"))

    answer = stress.what_if(about(folder, as_of, model), scenario)
    bank, model = answer.bank, answer.model
    rates = [
        (f"{name}/{bank.currency}", f"{before:.6g}", "→", f"{after:.6g}")
        for name, (before, after) in answer.rates.items()
    ]
    losses = [(str(name), *map(whole, row)) for name, row in answer.by_currency.iterrows()]
    header = ("loans in", "value", "less provisions", f"loss in {bank.currency}")
    largest = [(name, whole(loss)) for name, loss in answer.largest_losses.items()]
    blocks = {
        "Exchange rates": aligned(rates),
        f"Mismatched loans ({model})": aligned([header, *losses]) if losses else ["None"],
        "Capital ratio": ratio_table(answer.capital, bank.minimum_ratio) or ["No balance sheet"],
        "Borrowers who lose most": aligned(largest),
    }
    print("\n\n".join("\n  ".join([title, *lines]) for title, lines in blocks.items() if lines))
