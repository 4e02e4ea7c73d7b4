"""The stressed capital ratios, the FX charge and the position limits, as a hedge changes them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.capital.charges import OpenPositions, position_charges
from ...models.hedging.optimiser import Limit, Problem
from ...settings.messages import Message
from ...settings.sections import Settings
from ...warehouse.datasets import BALANCE
from ..engine.nodes import Skipped, shared
from ..state.bank import Bank, MismatchLosses
from ..state.crisis.exposures import Exposures
from ..state.limits import limits_in_force
from ..state.market.curves import Curves
from ..state.position.accounts import Accounts
from ..state.position.overall import OverallPosition
from ..state.scenarios import Scenarios
from .forwards import Forwards, dealt_forwards

_STEP = 1e-6  # of the bank's size, for the charge's slope


class FxCharge:
    """The headline FX charge in one market, as a function of the trades."""

    def __init__(self, accounts: Accounts, forwards: Forwards) -> None:
        self._rules, self._currencies = accounts.rules, forwards.currencies
        self._bank = accounts.open_positions
        self._received, self._paid = forwards.legs(accounts.market)

    def __call__(self, trades: Floats) -> float:
        return position_charges(self._after(trades), self._rules.weight)[self._rules.method]

    def _after(self, trades: Floats) -> OpenPositions:
        bank, nothing = self._bank, dict.fromkeys(self._currencies, 0.0)
        bought = dict(zip(self._currencies, trades * self._received, strict=True))
        return replace(
            bank,
            net={c: net + bought.get(c, 0.0) for c, net in (nothing | {**bank.net}).items()},
            structural=nothing | {**bank.structural},
            assets=nothing | {**bank.assets},
            local_net=bank.local_net - float(trades @ self._paid),
            capital=bank.capital + float(trades @ (self._received - self._paid)),
        )


@dataclass(frozen=True, eq=False)
class Desk:
    """What every objective starts from."""

    accounts: Accounts
    exposures: Exposures
    forwards: Forwards
    overall: OverallPosition
    thresholds: dict[str, float]
    """The limits in force, by figure."""
    ratios: Problem
    """The capital ratio in `base` and every scenario, less the cost of the trades."""
    tiers: dict[str, Floats]
    """Each tier that is given, in the same scenarios, before any trade."""


@shared(version=1, needs=[BALANCE])
def hedging_desk(
    bank: Bank,
    scenarios: Scenarios,
    losses: MismatchLosses,
    exposures: Exposures,
    overall: OverallPosition,
    curves: Curves,
    settings: Settings,
) -> Desk:
    forwards = dealt_forwards(bank.accounts, exposures, curves, settings.hedging)
    thresholds = {name: limit.threshold for name, limit in limits_in_force(settings).items()}
    shocked = [(bank.shocked(scenarios[name]).accounts, losses[name].total) for name in scenarios]
    capital = max(bank.accounts.capital, 0.0)
    limits = _position_limits(exposures, forwards, overall, capital, thresholds)
    ratios = _ratio_problem(shocked, forwards, bank.accounts.sheet.assets.sum(), limits)
    stressed = [accounts.ratios(less=lost) for accounts, lost in shocked]
    tiers = {
        tier: floats([getattr(each, tier) for each in stressed])
        for tier in bank.accounts.outside_tier
    }
    return Desk(bank.accounts, exposures, forwards, overall, thresholds, ratios, tiers)


def _ratio_problem(
    shocked: list[tuple[Accounts, pd.Series]],
    forwards: Forwards,
    assets: float,
    limits: list[Limit],
) -> Problem:
    stressed = [accounts.ratios(less=losses) for accounts, losses in shocked]
    rwa = floats([each.rwa for each in stressed])
    if not (rwa > 0).all():
        raise Skipped(Message("no_risk_weighted_assets"))
    scale = float(assets or rwa.max())
    charges = [FxCharge(each, forwards) for each, _ in shocked if each.rules.charge_in_rwa]
    steps = _STEP * scale * np.eye(len(forwards.currencies))

    def risk_weighted(trades: Floats) -> tuple[Floats, Floats]:
        if not charges:
            return rwa, np.zeros((len(rwa), len(trades)))
        rise = floats([charge(trades) - charge(0 * trades) for charge in charges])
        slopes = floats([[c(trades + step) - c(trades - step) for step in steps] for c in charges])
        factor = shocked[0][0].rules.rwa_per_charge
        return rwa + factor * rise, factor * slopes / (2 * _STEP * scale)

    return Problem(
        base=floats([each.capital for each in stressed]),
        gains=floats([np.subtract(*forwards.legs(each.market)) for each, _ in shocked]),
        denominators=risk_weighted,
        spreads=forwards.spreads,
        max_buy=forwards.max_buy,
        max_sell=forwards.max_sell,
        limits=limits,
        scale=scale,
    )


def net_positions(exposures: Exposures, forwards: Forwards, trades: Floats) -> Floats:
    """Return the position in each exposed currency after the trades, in local money."""
    net = exposures.booked.exposures.copy()
    net[forwards.columns] += trades * forwards.delta
    return net


def overall_after(
    overall: OverallPosition, forwards: Forwards, trades: Floats
) -> tuple[float, Floats]:
    """Return the position that the limits count after the trades, and its slope in each."""
    slopes = np.ones_like(forwards.delta) if overall.is_notional else forwards.delta
    return overall.net + float(trades @ slopes), slopes


def _position_limits(
    exposures: Exposures,
    forwards: Forwards,
    overall: OverallPosition,
    capital: float,
    thresholds: dict[str, float],
) -> list[Limit]:
    def one_side(sign: int, trades: Floats) -> tuple[Floats, Floats]:
        net, slopes = overall_after(overall, forwards, trades)
        return floats([sign * net]), floats([sign * slopes])

    def gross(trades: Floats) -> tuple[Floats, Floats]:
        net = net_positions(exposures, forwards, trades)
        return floats([np.abs(net).sum()]), floats(
            [np.sign(net)[forwards.columns] * forwards.delta]
        )

    kinds = {
        "long_position_share": (partial(one_side, 1), capital),
        "short_position_share": (partial(one_side, -1), capital),
        "gross_position": (gross, 1.0),
    }
    return [
        Limit(name, measure, thresholds[name] * unit)
        for name, (measure, unit) in kinds.items()
        if name in thresholds
    ]
