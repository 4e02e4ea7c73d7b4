"""Scenarios as monthly paths of rates and incomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked
from .pressure import LOCAL, Pressures, continued

YEAR = 12
LARGEST_RISE = 10.0
LONGEST_PATH = 360


@dataclass(frozen=True)
class Scenario:
    """What happens from today. `Scenario()` holds everything still.

    A rise is a fraction, 0.2 for 20%, above −1 and at most 10. A path gives the cumulative rise
    in months 1, 2 and so on, for at most 360, and its last value holds. A single number happens
    in month 1 and stays.

    Attributes:
        moves: By a foreign currency's number, its rise or its path. The others hold still.
        index_path: The local index's path.
        pass_through: Without `index_path`, ln(Iₜ/I₀) is this times the mean of the dollar's
            ln(S/S₀) over the twelve months to t.
        pd_factor: Multiplies every PD.
        profit_factor: Multiplies the bank's profit before provisions.
        collateral_change: The rise of local collateral in month 1, on top of the index's.

    Raises:
        ValueError: If a value is out of bounds.
    """

    moves: Mapping[int, ArrayLike] = field(default_factory=dict)
    index_path: ArrayLike | None = None
    pass_through: float = 0.25
    pd_factor: float = 1.0
    profit_factor: float = 1.0
    collateral_change: float = 0.0

    def __post_init__(self) -> None:
        checked("a moved currency's number", list(self.moves), above=LOCAL)
        for path in self.moves.values():
            _rises("a depreciation", path)
        if self.index_path is not None:
            _rises("index_path", self.index_path)
        checked("pass_through", self.pass_through, at_least=0, at_most=1)
        checked("pd_factor", self.pd_factor, at_least=0, at_most=100)
        checked("profit_factor", self.profit_factor, at_least=-10, at_most=10)
        checked("collateral_change", self.collateral_change, at_least=-1, at_most=LARGEST_RISE)


@dataclass(frozen=True)
class Outlook:
    """A scenario worked out by month. The last axis of each array is the month, today being 0.

    Attributes:
        rates: Sₜ/S₀ for each currency; 1 for the local one.
        index: Iₜ/I₀.
        pressure: xₜ, by [currency owed, currency earned].
        burden: ρ, the growth of the debt over that of the income and at least 1, likewise.
        collateral: For each currency, the local value of collateral in it, over today's.
    """

    scenario: Scenario
    start: Pressures
    rates: Floats
    index: Floats
    pressure: Floats
    burden: Floats
    collateral: Floats

    @property
    def dollar_pressure(self) -> Floats:
        return self.pressure[self.start.dollar, LOCAL]


def outlook(scenario: Scenario, start: Pressures, months: int) -> Outlook:
    """Continue today's pressures along a scenario.

    Args:
        scenario: What happens.
        start: Today's pressures.
        months: How far to go.

    Returns:
        Rates, index, pressures and collateral values for months 0 to `months`.
    """
    checked("a moved currency's number", list(scenario.moves), at_most=start.currencies - 1)
    rates = np.array([_levels(scenario.moves.get(at, 0), months) for at in range(start.currencies)])
    if scenario.index_path is None:
        past_year = np.convolve(np.log(rates[start.dollar]), np.ones(YEAR))[: months + 1] / YEAR
        index = np.exp(scenario.pass_through * past_year)
    else:
        index = _levels(scenario.index_path, months)

    # Local incomes grow with the index and foreign ones with their rate, so one difference of
    # logarithms gives q for calls, puts and crosses alike.
    levels = np.vstack([index, rates[1:]])
    q = np.log(levels)[:, None] - np.log(levels)
    collateral = levels.copy()
    collateral[LOCAL, 1:] *= 1 + scenario.collateral_change
    burden = np.exp(np.maximum(q, 0))
    return Outlook(scenario, start, rates, index, continued(start.today, q), burden, collateral)


def largest_move(path: ArrayLike) -> float:
    """Return the one shock that stands for a path in the option view.

    Args:
        path: The cumulative rise by month.

    Returns:
        The rise, or the fall, that is furthest from today's rate in the next twelve months.
    """
    first_year = _rises("a depreciation", path)[:YEAR]
    return float(first_year[np.argmax(abs(first_year))])


def _rises(name: str, path: ArrayLike) -> Floats:
    rises = np.atleast_1d(checked(name, path, above=-1, at_most=LARGEST_RISE))
    if rises.ndim != 1 or not 1 <= rises.size <= LONGEST_PATH:
        raise ValueError(f"{name} must be a number, or a list of 1 to {LONGEST_PATH} months")
    return rises


def _levels(path: ArrayLike, months: int) -> Floats:
    rises = np.append(0.0, path)
    return 1 + rises[np.minimum(np.arange(months + 1), rises.size - 1)]
