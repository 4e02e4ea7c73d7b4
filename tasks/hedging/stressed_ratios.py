"""The stressed capital ratios, the FX charge and the position limits, as a hedge changes them."""

from dataclasses import replace

import numpy as np

from ...models.arrays import Floats, floats
from ...models.capital.charges import OpenPositions, position_charges
from ...models.hedging.optimiser import Limit, Problem
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..analysis import Skipped
from ..capital.balance_sheet import RWA_PER_CHARGE, balance_sheet, open_positions
from ..capital.limits import limits_in_force
from ..context import RunContext, once_a_run
from ..crisis.exposures import booked_position
from ..inputs.market import Market
from ..mismatch.scenarios import scenario_markets
from .forwards import dealt_forwards

_STEP = 1e-6  # of the bank's size, for the charge's slope


class FxCharge:
    """The headline FX charge in one market, as a function of the trades."""

    def __init__(self, market: Market) -> None:
        forwards = dealt_forwards(market.run)
        self._rules, self._currencies = market.run.settings.capital, forwards.currencies
        self._bank, (self._received, self._paid) = open_positions(market), forwards.legs(market)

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


@once_a_run
def ratio_problem(run: RunContext) -> Problem:
    """Return the capital ratio in `base` and every scenario, less the cost of the trades."""
    forwards, markets = dealt_forwards(run), scenario_markets(run)
    rows = run.needed(CAPITAL_STRESS).set_index("scenario").loc[list(markets)]
    if not (rows["rwa"] > 0).all():
        raise Skipped("there are no risk-weighted assets in some scenario, and so no capital ratio")
    rwa, scale = (
        rows["rwa"].to_numpy(float),
        float(balance_sheet(run).assets.sum() or rows["rwa"].max()),
    )
    charges = [*map(FxCharge, markets.values())] if run.settings.capital.charge_in_rwa else []
    steps = _STEP * scale * np.eye(len(forwards.currencies))

    def risk_weighted(trades: Floats) -> tuple[Floats, Floats]:
        if not charges:
            return rwa, np.zeros((len(rwa), len(trades)))
        rise = floats([charge(trades) - charge(0 * trades) for charge in charges])
        slopes = floats([[c(trades + step) - c(trades - step) for step in steps] for c in charges])
        return rwa + RWA_PER_CHARGE * rise, RWA_PER_CHARGE * slopes / (2 * _STEP * scale)

    return Problem(
        base=rows["capital"].to_numpy(float),
        gains=floats([np.subtract(*forwards.legs(market)) for market in markets.values()]),
        denominators=risk_weighted,
        spreads=forwards.spreads,
        max_buy=forwards.max_buy,
        max_sell=forwards.max_sell,
        limits=_position_limits(run),
        scale=scale,
    )


def net_positions(run: RunContext, trades: Floats) -> Floats:
    """Return the position in each of `risk_currencies` after the trades, in local money."""
    forwards, net = dealt_forwards(run), booked_position(run).exposures.copy()
    net[forwards.columns] += trades * forwards.delta
    return net


def _position_limits(run: RunContext) -> list[Limit]:
    forwards, capital = dealt_forwards(run), max(balance_sheet(run).capital, 0.0)

    def limit(name: str, sign: int | None, most: float) -> Limit:
        def measure(trades: Floats) -> tuple[Floats, Floats]:
            net = net_positions(run, trades)
            signs = np.sign(net) if sign is None else np.full_like(net, sign)
            return floats([signs @ net]), floats([signs[forwards.columns] * forwards.delta])

        return Limit(name, measure, most)

    kinds = {
        "long_position_share": (1, capital),
        "short_position_share": (-1, capital),
        "gross_position": (None, 1.0),
    }
    in_force = limits_in_force(run.settings)
    return [
        limit(name, sign, in_force[name].threshold * unit)
        for name, (sign, unit) in kinds.items()
        if name in in_force
    ]
