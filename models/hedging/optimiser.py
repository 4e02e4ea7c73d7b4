"""The trades x that maximise the worst of some ratios, within bounds and limits:

    max over x of min over s of (baseₛ + gainsₛ·x − spreads·|x|) / denominatorₛ(x)

Denominators and limited figures are convex, or nearly, so their tangents bound them from below
(Kelley). With λ the best ratio so far, a linear programme finds the x that most exceeds it on
the tangents (Dinkelbach). That x is measured exactly, and adds its own. All is in local money.

A simulated VaR has bumps, where a tangent can hide a better x or every allowed one. So such a
problem is also scanned along lines through the answer, and solved afresh from any better point.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats

Measure = Callable[[Floats], tuple[Floats, Floats]]
"""Gives some figures at x, and their gradients, a row each."""

_MOST_ROUNDS, _MOST_SCANS = 100, 8
_ACROSS = np.linspace(0, 1, 17)  # as shares of a scanned line, as are the next
_NEARBY = np.outer([-1, 1], 0.5 ** np.arange(5, 11)).ravel()
_WORTH_A_MOVE = 1e-3  # of the ratio: less is the simulation's noise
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
    is_convex: bool = True
    """Whether the denominators and the limited figures all are."""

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
    found = _search(problem, np.zeros_like(problem.spreads))
    if found.trades is None or problem.numerators(found.trades).min() > 0:
        return found
    least_loss = _search(_with_denominators_held(problem), found.trades)
    if least_loss.trades is None or problem.numerators(least_loss.trades).min() <= 0:
        return least_loss
    return _search(problem, least_loss.trades)


def binding_bounds(problem: Problem, trades: Floats, within: float) -> Booleans:
    """Say which bounds hold the best `trades` back: a row for `max_buy`, and one for `max_sell`.

    A currency that is not worth trading sits on a bound of zero too. So such a bound binds only
    if a better hedge crosses it once it is eased.
    """
    most = np.array([problem.max_buy, problem.max_sell])
    reached = np.array([trades, -trades]) >= most * (1 - within)
    if not (is_shut := reached & (most == 0)).any():
        return reached
    max_buy, max_sell = most + is_shut * within * problem.scale
    eased = replace(problem, max_buy=max_buy, max_sell=max_sell)
    if problem.numerators(trades).min() <= 0:
        eased = _with_denominators_held(eased)
    freer, ratio = _follow_tangents(eased, trades).trades, _ratio(eased, trades)
    if freer is None or _ratio(eased, freer) <= ratio + 1e3 * _tie(ratio):
        return reached & ~is_shut
    return reached & (~is_shut | (np.array([freer, -freer]) > _NOTHING * problem.scale))


def _with_denominators_held(problem: Problem) -> Problem:
    sizes, slopes = problem.denominators(np.zeros_like(problem.spreads))
    held = problem.scale * sizes / sizes.max(), np.zeros_like(slopes)
    return replace(problem, denominators=lambda _: held)


def _search(problem: Problem, start: Floats) -> Solution:
    found = _follow_tangents(problem, start)
    if problem.is_convex:
        return found
    for _ in range(_MOST_SCANS):
        centre, to_beat = start, -np.inf
        if found.trades is not None:
            centre, ratio = found.trades, _ratio(problem, found.trades)
            to_beat = ratio + _WORTH_A_MOVE * abs(ratio) + _tie(ratio)
        allowed = [trades for trades in _scanned(problem, centre) if _is_allowed(problem, trades)]
        rival = max(allowed, key=lambda trades: _ratio(problem, trades), default=None)
        if rival is None or _ratio(problem, rival) <= to_beat:
            return found
        found = _follow_tangents(problem, rival)
    return found._replace(converged=False)


def _scanned(problem: Problem, centre: Floats) -> Iterator[Floats]:
    """Vary each trade alone, and against the one with most room: currencies move together."""
    each, room = np.eye(len(centre)), problem.max_buy + problem.max_sell
    main = int(room.argmax())
    for line in (*each, *np.delete(each - each[main], main, axis=0)):
        moves = line != 0
        ends = (np.array([-problem.max_sell, problem.max_buy]) - centre)[:, moves] / line[moves]
        low, high = ends.min(axis=0).max(), ends.max(axis=0).min()
        steps = np.append(low + (high - low) * _ACROSS, (high - low) * _NEARBY)
        for step in np.unique(steps.clip(low, high)):
            yield np.clip(centre + step * line, -problem.max_sell, problem.max_buy) + 0.0


def _follow_tangents(problem: Problem, start: Floats) -> Solution:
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
    ratio = float((problem.numerators(trades) / denominators[0]).min())
    return _Trial(trades, denominators, limited, ratio, _is_allowed(problem, trades))


def _ratio(problem: Problem, trades: Floats) -> float:
    return float((problem.numerators(trades) / problem.denominators(trades)[0]).min())


def _is_allowed(problem: Problem, trades: Floats) -> bool:
    return all(
        limit.measure(trades)[0].max() <= (limit.most or _NOTHING * problem.scale)
        for limit in problem.limits
    )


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
