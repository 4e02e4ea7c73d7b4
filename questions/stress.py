"""A scenario on a run's bank, before and after some actions."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from ..settings.bounds import AMOUNT, COST_OF_CAPITAL, EXCHANGE_RATE, NOTIONAL
from ..settings.currencies import in_capitals
from ..settings.errors import SettingsError
from ..settings.sections import Settings
from ..settings.sections.stress import BASE_SCENARIO, Scenario
from ..tasks.capital.downgrades import downgrade_stress
from ..tasks.state.market.fixings import Fixings
from ..tasks.state.market.today import Market
from ..tasks.state.scenarios import ExposedCurrencies, shock_of
from . import actions
from .arguments import day_of, number_of, numbers_by_currency
from .asked_scenario import asked_scenario
from .costs import Cost
from .published import AskedBank, asking
from .side_effects import POSITION_ANALYSES, estimates_moved, limits_passed
from .views import Asked, Outcome, outcome_of


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The scenario `before` and `after` the actions. With no action they are one."""

    run_id: str
    scenario: Scenario
    model: str
    currency: str
    """The bank's, which all amounts are in."""
    minimums: dict[str, float]
    """The least ratios: of `capital`, and of `tier1` and `cet1` if they have any."""
    rates: pd.DataFrame
    """By foreign currency, its price `today` and `shocked`."""
    before: Outcome
    after: Outcome
    costs: pd.DataFrame
    """A row an action: `action`, `description`, `amount`, `yearly_cost` and `notes`."""
    limits: pd.DataFrame
    """The position limits that the actions pass: `figure`, `threshold`, `before` and `after`."""
    estimates: pd.DataFrame
    """What the changed book estimates otherwise: `estimate`, `before` and `after`."""


def what_if(
    workspace: str | Path = ".",
    *,
    scenario: str | None = None,
    depreciation: float | None = None,
    currencies: Mapping[str, float | str] | None = None,
    rate: Mapping[str, float] | None = None,
    volatility_factor: float | None = None,
    rate_shifts: Mapping[str, float] | None = None,
    replay: tuple[date | str, date | str] | None = None,
    sell: str | None = None,
    convert: str | None = None,
    add_loans: str | Path | None = None,
    add_capital: float | None = None,
    hedge: Mapping[str, float] | None = None,
    cost_of_capital: float | None = None,
    by: str | None = None,
    as_of: date | str | None = None,
    model: str | None = None,
) -> WhatIf:
    """Put a run's bank through a scenario, before and after some actions. Nothing is stored.

    Actions are taken today, in the order of these parameters, and then the scenario happens.

    Args:
        workspace: The bank's folder.
        scenario: The name of one of the run's. Any of the next six change it. With none of the
            seven, there is no shock.
        depreciation: The rise in the price of every foreign currency: 0.35 for 35%.
        currencies: The rise of named ones, as in `{"USD": 0.35}`.
        rate: Or the level that they reach, as in `{"USD": 4.2}`.
        volatility_factor: Multiplies volatility.
        rate_shifts: By currency, what is added to its interest rates.
        replay: The first and the last day of an episode whose moves are repeated.
        sell: An SQL condition. Its loans are sold at book value, and their funding is repaid.
        convert: An SQL condition. Its loans are turned into local currency, with their funding.
        add_loans: A file of loans to make, funded in their currency.
        add_capital: Common equity to raise, which is held as local cash.
        hedge: By currency, how much of it to buy forward for a year. A negative amount sells.
        cost_of_capital: The yearly return that new equity requires. By default
            `hedging.expected_return_on_capital`, or else 15%.
        by: A column of the book, by whose values the losses are added up.
        as_of: The run's date; by default the last that has a run.
        model: black_scholes, merton or kou; by default the run's `mismatch.model`.

    Returns:
        The answer. Its `before` and `after` have `lowest_ratio`, `shortfall`, `credit_loss`,
        `option_ratio`, `supervisor_ratio` and their tables, and its `costs` a row an action.

    Raises:
        SettingsError: If an argument is wrong, or a condition matches no loan.
        DataRefused: If the file of loans is invalid, or the run lacks an input.
    """
    stated = {
        "depreciation": depreciation,
        "currencies": currencies and {in_capitals(name): it for name, it in currencies.items()},
        "volatility_factor": volatility_factor,
        "rate_shifts": rate_shifts and {in_capitals(name): it for name, it in rate_shifts.items()},
        "replay": replay
        and {"start": day_of("replay", replay[0]), "end": day_of("replay", replay[1])},
    }
    shocks = {name: it for name, it in stated.items() if it not in (None, {})}
    levels = numbers_by_currency("rate", rate, EXCHANGE_RATE)
    if cost_of_capital is not None:
        cost_of_capital = number_of("cost_of_capital", cost_of_capital, COST_OF_CAPITAL)

    steps = []
    if sell is not None:
        steps.append(partial(actions.sell, condition=sell))
    if convert is not None:
        steps.append(partial(actions.convert, condition=convert))
    if add_loans is not None:
        steps.append(partial(actions.add_loans, path=Path(add_loans)))
    if add_capital is not None and (amount := number_of("add_capital", add_capital, AMOUNT)):
        steps.append(partial(actions.add_capital, amount=amount, cost_of_capital=cost_of_capital))
    for currency, notional in numbers_by_currency("hedge", hedge, NOTIONAL).items():
        steps.append(partial(actions.hedge, currency=currency, notional=notional))
    if not (scenario or shocks or levels or steps or by):
        raise SettingsError(
            "This what-if shocks nothing and does nothing: give it a depreciation, a scenario or "
            "an action."
        )

    with asking(workspace, as_of, model, (downgrade_stress, *POSITION_ANALYSES)) as run:
        asked = asked_scenario(run, scenario, shocks, levels)
        today = changed = _facing(run.in_batches(), asked, with_base=not steps)
        rates = _rates(today, asked)
        # First, so that the changed bank keeps all that its actions do not touch.
        before = after = outcome_of(today, by)
        costs = []
        for step in steps:
            changed, cost = step(changed)
            costs.append(cost)
        if steps:
            rates, after = _rates(changed, asked), outcome_of(changed, by)
        own = run.settings.bank
        return WhatIf(
            run.run.run_id,
            asked,
            run.model,
            own.currency,
            own.minimums(),
            rates,
            before,
            after,
            pd.DataFrame(costs, columns=Cost._fields),
            limits_passed(today, changed),
            estimates_moved(today, changed),
        )


def _facing(bank: AskedBank, scenario: Scenario, with_base: bool) -> AskedBank:
    """Return the bank with this as its only scenario. Downgrades that it lacks are derived."""
    downgraded = scenario.model_copy(update={"downgrades": scenario.downgrades or "expected"})
    stress = [] if scenario.name == BASE_SCENARIO else [downgraded]
    settings = bank.settings.model_copy(update={"stress": stress})
    return bank.changed({Settings: settings, Asked: Asked(scenario.name, bank.model, with_base)})


def _rates(bank: AskedBank, scenario: Scenario) -> pd.DataFrame:
    """A replay that lacks its fixings is refused here, where a run would leave it out."""
    market, exposed = bank.get(Market), bank.get(ExposedCurrencies)
    shocked = market.shocked(shock_of(scenario, market.bank, bank.get(Fixings), exposed))
    prices = {"today": market.prices(exposed), "shocked": shocked.prices(exposed)}
    return pd.DataFrame(prices, pd.Index(exposed, name="currency"))
