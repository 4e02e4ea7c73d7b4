"""The settings' scenarios as shocks to today's market."""

from datetime import date
from typing import NewType

import pandas as pd

from ...models.expected.scenarios import largest_move
from ...settings import sections
from ...settings.errors import SettingsError
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.sections.stress import Replay, Scenario
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import Skipped, shared
from .book.loans import LoanBook
from .market.fixings import Fixings
from .market.today import HeldCurrencies, Shock

ExposedCurrencies = NewType("ExposedCurrencies", list[str])
"""The foreign currencies that the bank holds, or that its borrowers are exposed to."""

Scenarios = NewType("Scenarios", dict[str, Shock])
"""Each scenario's shock by its name, `base` first. A replay that lacks its fixings is left out."""


@shared(version=1)
def exposed_currencies(
    held: HeldCurrencies, books: Batches[LoanBook], bank: sections.Bank
) -> ExposedCurrencies:
    pairs = books.union(lambda book: book.mismatched_pairs() | book.mismatched_pairs("defaulted"))
    currencies = {*held, *(currency for pair in pairs for currency in pair)}
    return ExposedCurrencies(sorted(filter(bank.is_foreign, currencies)))


@shared(version=1)
def scenario_shocks(settings: Settings, fixings: Fixings, exposed: ExposedCurrencies) -> Scenarios:
    shocks = Scenarios({})
    for scenario in settings.scenarios:
        try:
            shocks[scenario.name] = shock_of(scenario, settings.bank, fixings, exposed)
        except Skipped as reason:
            warn("scenarios", Message("scenario_left_out", name=scenario.name, reason=str(reason)))
    return shocks


def shock_of(
    scenario: Scenario, bank: sections.Bank, fixings: Fixings, exposed: list[str]
) -> Shock:
    for currency in scenario.currencies:
        if not bank.is_foreign(currency):
            raise SettingsError(
                f"The scenario {scenario.name} moves {currency}, which is local money: name the "
                "foreign currencies whose price rises."
            )
    named = {*scenario.currencies, *scenario.rate_shifts}
    for currency in sorted(named - {bank.currency, *exposed}):
        warn("scenarios", Message("not_exposed", name=scenario.name, currency=currency))
    depreciation = largest_move(scenario.path) if scenario.path else scenario.depreciation or 0.0
    moves = {}
    if (replay := scenario.replay) and replay.pair:
        history = fixings.pair_history(*replay.pair.split("/"))
        depreciation = _episode_move(fixings, replay.pair, history, replay)
    elif replay:
        local = bank.currency
        for currency in sorted(set(exposed) - set(scenario.currencies)):
            try:
                history = fixings.in_force(currency, local)
                moves[currency] = _episode_move(fixings, f"{currency}/{local}", history, replay)
            except Skipped:
                if scenario.depreciation is None or replay.end > fixings.as_of:
                    raise
    moves |= scenario.currencies
    return Shock(depreciation, moves, scenario.volatility_factor, scenario.rate_shifts)


def _episode_move(fixings: Fixings, pair: str, history: pd.Series, replay: Replay) -> float:
    def rate_on(day: date) -> float:
        oldest = pd.Timestamp(day) - pd.Timedelta(days=fixings.choices.max_fixing_age_days)
        recent = history[(history.index >= oldest) & (history.index <= pd.Timestamp(day))]
        if recent.empty or day > fixings.as_of:
            raise Skipped(Message("no_fixing", pair=pair, day=day))
        return float(recent.iloc[-1])

    return rate_on(replay.end) / rate_on(replay.start) - 1
