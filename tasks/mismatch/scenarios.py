"""The settings' scenarios as shocks to today's market."""

from datetime import date

import pandas as pd

from ...settings.errors import SettingsError
from ...settings.sections.stress import Replay, Scenario
from ...warehouse.datasets import LOANS
from ...warehouse.tables.capital_stress import SCENARIOS
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext, once_a_run
from ..inputs.book import held_currencies
from ..inputs.fixings import pair_history, rates_in_force
from ..inputs.market import Market, Shock
from .classification import mismatched_pairs


@once_a_run
def scenario_markets(run: RunContext) -> dict[str, Market]:
    """Return the market in each scenario, `base` first, less replays that lack their fixings."""
    markets = {}
    for scenario in run.settings.scenarios:
        try:
            markets[scenario.name] = shocked_market(run, scenario)
        except Skipped as reason:
            run.warn("scenarios", f"the scenario {scenario.name} is left out: {reason}")
    return markets


def shocked_market(run: RunContext, scenario: Scenario) -> Market:
    for currency in scenario.currencies:
        if not run.settings.bank.is_foreign(currency):
            raise SettingsError(
                f"The scenario {scenario.name} moves {currency}, which is local money: name the "
                "foreign currencies whose price rises."
            )
    named = {*scenario.currencies, *scenario.rate_shifts}
    for currency in sorted(named - {run.settings.bank.currency, *exposed_currencies(run)}):
        run.warn("scenarios", f"{scenario.name} names {currency}, to which the bank is not exposed")
    depreciation, moves = scenario.depreciation or 0.0, {}
    if (replay := scenario.replay) and replay.pair:
        history = pair_history(run, *replay.pair.split("/"))
        depreciation = _episode_move(run, replay.pair, history, replay)
    elif replay:
        local = run.settings.bank.currency
        for currency in sorted(set(exposed_currencies(run)) - set(scenario.currencies)):
            try:
                history = rates_in_force(run, currency, local)
                moves[currency] = _episode_move(run, f"{currency}/{local}", history, replay)
            except Skipped:
                if scenario.depreciation is None or replay.end > run.as_of:
                    raise
    moves |= scenario.currencies
    return Market(run, Shock(depreciation, moves, scenario.volatility_factor, scenario.rate_shifts))


def uniform_depreciation(market: Market) -> float | None:
    moves = {market.move(currency) for currency in exposed_currencies(market.run)}
    return None if len(moves) > 1 else next(iter(moves), market.shock.depreciation)


@once_a_run
def exposed_currencies(run: RunContext) -> list[str]:
    """Return the foreign currencies that the bank holds, or that its borrowers are exposed to."""
    currencies = set(held_currencies(run))
    if run.has(LOANS):
        currencies |= {currency for pair in mismatched_pairs(run) for currency in pair}
    return sorted(filter(run.settings.bank.is_foreign, currencies))


def _episode_move(run: RunContext, pair: str, history: pd.Series, replay: Replay) -> float:
    def rate_on(day: date) -> float:
        oldest = pd.Timestamp(day) - pd.Timedelta(days=run.settings.inputs.max_fixing_age_days)
        recent = history[(history.index >= oldest) & (history.index <= pd.Timestamp(day))]
        if recent.empty or day > run.as_of:
            raise Skipped(f"{pair} has no fixing for {day}")
        return float(recent.iloc[-1])

    return rate_on(replay.end) / rate_on(replay.start) - 1


def _compute(run: RunContext) -> Tables:
    rows = [
        {
            "scenario": name,
            "currency": currency,
            "depreciation": market.move(currency),
            "spot": market.spot(currency),
            "volatility_factor": market.shock.volatility_factor,
            "rate_shift": market.shock.rate_shifts.get(currency, 0.0),
        }
        for name, market in scenario_markets(run).items()
        for currency in (run.settings.bank.currency, *exposed_currencies(run))
    ]
    return {SCENARIOS: pd.DataFrame(rows)}


ANALYSIS = Analysis("scenarios", 1, _compute, (SCENARIOS,))
