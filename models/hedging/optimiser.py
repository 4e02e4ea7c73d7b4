"""The trades x that maximise the worst of some ratios, within bounds and limits:

    max over x of min over s of (baseₛ + gainsₛ·x − spreads·|x|) / denominatorₛ(x)

Denominators and limited figures are convex, or nearly, so their tangents bound them from below
(Kelley). With λ the best ratio so far, a linear programme finds the x that most exceeds it on
the tangents (Dinkelbach). That x is measured exactly, and adds its own. All is in local money.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

Measure = Callable[[Floats], tuple[Floats, Floats]]
"""Gives some figures at x, and their gradients, a row each."""

_MOST_ROUNDS = 100
_NOTHING = 1e-10  # as a share of the problem's scale
_INSIDE = 1e-8  # aim this share inside a limit, so that rounding cannot breach it
_RELUCTANCE = 1e-7  # among equal hedges, take the smallest, in the currencies with most room
_SOLVER = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


@dataclass(frozen=True)
class Limit:
    name: str
    measure: Measure
    most: float


@dataclass(frozen=True, eq=False)
class Problem:
    base: Floats
    gains: Floats
    """By ratio and currency, what a unit bought adds to the numerator."""
    denominators: Measure
    """They must be positive."""
    spreads: Floats
    max_buy: Floats
    max_sell: Floats
    limits: Sequence[Limit]
    scale: float
    """The size of the bank, which tolerances are shares of."""

    def numerators(self, trades: Floats) -> Floats:
        return self.base + self.gains @ trades - self.spreads @ np.abs(trades)


class Solution(NamedTuple):
    trades: Floats | None
    """None if no choice keeps every limit."""
    converged: bool


class _Trial(NamedTuple):
    trades: Floats
    denominators: tuple[Floats, Floats]
    limited: list[tuple[Floats, Floats]]
    ratio: float
    is_allowed: bool


def best_trades(problem: Problem) -> Solution:
    """A negative ratio rises with its denominator, which would reward risk. So where no choice
    makes every numerator positive, the denominators are held where they are with no trade.
    """
    nothing = np.zeros_like(problem.spreads)
    found = _search(problem, nothing)
    if found.trades is None or problem.numerators(found.trades).min() > 0:
        return found
    sizes, slopes = problem.denominators(nothing)
    held = problem.scale * sizes / sizes.max(), np.zeros_like(slopes)
    least_loss = _search(replace(problem, denominators=lambda _: held), found.trades)
    if least_loss.trades is None or problem.numerators(least_loss.trades).min() <= 0:
        return least_loss
    return _search(problem, least_loss.trades)


def _search(problem: Problem, start: Floats) -> Solution:
    trials, converged = [_tried(problem, start)], False
    while not converged and len(trials) < _MOST_ROUNDS:
        leader = _best(trials) or trials[-1]
        if (step := _next_trades(problem, trials, leader)) is None:
            converged = True
            break
        trades, promise = step
        is_known = any(np.abs(trades - t.trades).max() <= 1e-14 * problem.scale for t in trials)
        trials.append(trial := _tried(problem, trades))
        is_as_promised = trial.is_allowed and trial.ratio >= leader.ratio - _tie(leader.ratio)
        converged = is_known or (leader.is_allowed and promise <= _NOTHING and is_as_promised)
    best = _best(trials)
    return Solution(best and best.trades, converged)


def _tried(problem: Problem, trades: Floats) -> _Trial:
    denominators = problem.denominators(trades)
    limited = [limit.measure(trades) for limit in problem.limits]
    is_allowed = all(
        values.max() <= (limit.most or _NOTHING * problem.scale)
        for limit, (values, _) in zip(problem.limits, limited, strict=True)
    )
    ratio = float((problem.numerators(trades) / denominators[0]).min())
    return _Trial(trades, denominators, limited, ratio, is_allowed)


def _best(trials: Sequence[_Trial]) -> _Trial | None:
    """Among equals take the latest, which the linear programme chose as the smallest."""
    allowed = [trial for trial in trials if trial.is_allowed]
    highest = max((trial.ratio for trial in allowed), default=0.0)
    return next((t for t in reversed(allowed) if t.ratio >= highest - _tie(highest)), None)


def _tie(ratio: float) -> float:
    return 1e-12 * max(abs(ratio), 1.0)


def _next_trades(
    problem: Problem, trials: Sequence[_Trial], leader: _Trial
) -> tuple[Floats, float] | None:
    """Solve for purchases, sales and z, the least excess of a numerator over λ × denominator."""
    from scipy.optimize import linprog

    ratio, scale, spreads = leader.ratio, problem.scale, problem.spreads
    sizes, norm = leader.denominators[0] / leader.denominators[0].max(), max(abs(ratio), 1.0)
    rows, bounds = [], []
    # Under a negative λ a larger denominator helps, and only the leader's own tangent is safe.
    for trial in trials if ratio > 0 else [leader]:
        values, slopes = trial.denominators
        net = ratio * slopes - problem.gains
        rows.append(np.column_stack([(spreads + net) / norm, (spreads - net) / norm, sizes]))
        bounds.append((problem.base - ratio * (values - slopes @ trial.trades)) / norm)
    for trial in trials:
        for limit, (values, slopes) in zip(problem.limits, trial.limited, strict=True):
            rows.append(np.column_stack([slopes, -slopes, np.zeros(len(values))]))
            inside = min(_INSIDE * scale, 1e-4 * limit.most)
            bounds.append(limit.most - inside - values + slopes @ trial.trades)

    room = np.append(problem.max_buy, problem.max_sell) / scale
    reluctance = _RELUCTANCE * (2 - room / max(room.max(), _NOTHING))
    solved = linprog(
        np.append(reluctance, -1.0),
        np.vstack(rows),
        np.concatenate(bounds) / scale,
        bounds=[*((0, most) for most in room), (None, None)],
        options=_SOLVER,
    )
    if solved.status == 2:
        return None
    if not solved.success:
        raise ArithmeticError(f"the hedge's linear programme failed: {solved.message}")
    bought, sold = np.split(solved.x[:-1] * scale, 2)
    return np.clip(bought - sold, -problem.max_sell, problem.max_buy) + 0.0, float(solved.x[-1])
