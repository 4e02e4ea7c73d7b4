"""The exchange rate at which the bank breaks, and the capital ratio on the way there."""

from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.capital.charges import DOLLAR
from ...models.capital.ratio import surpluses
from ...models.crisis.reverse import first_crossing
from ...models.crisis.terms import Terms
from ...settings import sections
from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.crisis import (
    RATIO_CURVE,
    REVERSE_STRESS,
    REVERSE_STRESS_BORROWERS,
    REVERSE_STRESS_RATES,
)
from ..engine.nodes import Figure, Results, analysis
from ..state.bank import Bank, MismatchLosses
from ..state.book.pair_models import PairModels
from ..state.crisis.assumptions import assumed_jumps, assumed_strikes, listed
from ..state.crisis.exposures import LARGE_BOOK, Exposures
from ..state.expected.projection import ExpectedBreach, ExpectedTierBreach
from ..state.market.today import Shock
from ..state.scenarios import Scenarios

# Each point prices the whole book. A large one is smooth, and the default scenarios have priced
# most of its points already.
_FEW_POINTS = (-0.2, 0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0)
_MORE_POINTS = (-0.3, -0.1, 0.05, 0.15, 0.275, 0.425, 0.5, 0.7, 0.8, 0.9, 1.25, 1.5)
_BEYOND_THE_CURVE = (3.0, 5.0, 10.0)
_CAPS = 8
_TOLERANCE = 1e-9  # of the ratio

_TABLES = (REVERSE_STRESS, REVERSE_STRESS_RATES, REVERSE_STRESS_BORROWERS, RATIO_CURVE)
_TO_MINIMUM, _TO_TIER_MINIMUM, _TO_INSOLVENCY = (
    Figure(f"depreciation_to_{name}", f"{meaning}; 10 if beyond +1,000%", FRACTION, True)
    for name, meaning in (
        ("minimum", "The depreciation that takes the capital ratio to its minimum"),
        ("tier_minimum", "The depreciation that takes tier 1 or CET1 to its own minimum"),
        ("insolvency", "The depreciation that uses up capital"),
    )
)
_FIGURES = {
    "minimum_ratio": _TO_MINIMUM,
    "minimum_tiers": _TO_TIER_MINIMUM,
    "zero_capital": _TO_INSOLVENCY,
}


class _UniformStress:
    """The bank after any uniform depreciation. No row is computed twice."""

    def __init__(
        self, bank: Bank, model: str, scenarios: Scenarios, losses: MismatchLosses, named: int
    ) -> None:
        self._bank, self._model, self._named = bank, model, named
        self._rows: dict[float, dict[str, Any]] = {
            shock.depreciation: bank.shocked(shock).capital_row("", losses[name])
            for name, shock in scenarios.items()
            if shock == Shock(shock.depreciation)
        }

    def row(self, depreciation: float) -> dict[Any, Any]:
        """Return its row of `capital_stress`."""
        if depreciation not in self._rows:
            shocked = self._bank.shocked(Shock(depreciation))
            self._rows[depreciation] = shocked.capital_row("", shocked.losses(self._model))
        return self._rows[depreciation] | {"depreciation": depreciation}

    def largest_losers(self, depreciation: float) -> pd.DataFrame:
        rows = self._bank.shocked(Shock(depreciation)).largest_losers(self._model, self._named)
        return rows.assign(rank=rows.index + 1)

    def tightest(self, thresholds: dict[str, float], depreciation: float) -> tuple[float, str]:
        """Return the least that any of these tiers holds above its threshold, and that tier."""
        row = self.row(depreciation)
        return min((it, tier) for tier, it in surpluses(row, row["rwa"], thresholds).items())

    def first_at(self, thresholds: dict[str, float], nodes: list[float]) -> float | None:
        def margin(depreciation: float) -> float:
            return self.tightest(thresholds, depreciation)[0]

        def own_gain(depreciations: Floats) -> Floats:
            held = self._bank.accounts.position.today
            gains = held.gains(dict.fromkeys(held.currencies, depreciations))
            return np.broadcast_to(gains, depreciations.shape)

        return first_crossing(margin, own_gain, nodes, _TOLERANCE * abs(self.row(0.0)["rwa"]))


@analysis(version=5, writes=(*_TABLES, *_FIGURES.values()), needs=[BALANCE])
def reverse_stress(
    bank: Bank,
    scenarios: Scenarios,
    losses: MismatchLosses,
    exposures: Exposures,
    on_path: ExpectedBreach | None,
    tiers_on_path: ExpectedTierBreach | None,
    models: PairModels,
    settings: sections.Crisis,
) -> Results:
    stress = _UniformStress(bank, models.settings.model, scenarios, losses, settings.listed)
    market, totals = bank.market, exposures.totals
    is_large = totals["rows"].sum() > LARGE_BOOK
    points = {*_FEW_POINTS, *(() if is_large else _MORE_POINTS)}
    caps = () if is_large else _caps(exposures.mismatch)
    searched = {*points, *_BEYOND_THE_CURVE, *caps}
    nodes = sorted(point for point in searched if 0 <= point <= _BEYOND_THE_CURVE[-1])
    main = _main_currency(bank, exposures.currencies)
    spot = market.spot(main) if main else np.nan

    targets, borrowers, figures = [], [], dict.fromkeys(_FIGURES.values())
    assumed = listed([*assumed_strikes(totals), *assumed_jumps(totals, models)])
    sought = _targets(bank)
    for target, thresholds in sought.items():
        is_measured = target == "zero_capital" or stress.row(0.0)["ratio"] is not None
        reached = stress.first_at(thresholds, nodes) if is_measured else None
        if is_measured and (figure := _FIGURES.get(target)):
            # One that is never reached counts as the end of the search, so that a limit passes.
            figures[figure] = _BEYOND_THE_CURVE[-1] if reached is None else reached
        there, tier = {}, next(iter(thresholds)) if len(thresholds) == 1 else None
        if reached is not None:
            there, tier = stress.row(reached), stress.tightest(thresholds, reached)[1]
            points.add(reached)
            borrowers.append(stress.largest_losers(reached).assign(target=target))
        labels = {"target": target, "tier": tier, "assumed": assumed}
        targets.append(there | labels | {"threshold": tier and thresholds[tier]})
    if on_path:
        targets.append(_path_row("minimum_ratio_expected", "capital", on_path, market.bank))
        if tiers_on_path and "minimum_tiers" in sought:
            targets.append(_path_row("minimum_tiers_expected", *tiers_on_path, market.bank))
    rates = [
        (row["target"], currency, market.spot(currency), market.spot(currency) * (1 + rise))
        for row in targets
        if (rise := row.get("depreciation")) is not None
        for currency in exposures.currencies
    ]

    def with_rates(rows: list[dict[Any, Any]], columns: list[str]) -> pd.DataFrame:
        frame = pd.DataFrame(rows).reindex(columns=columns)
        return frame.assign(currency=main, spot=spot, rate=spot * (1 + frame["depreciation"]))

    return {
        **figures,
        REVERSE_STRESS: with_rates(targets, REVERSE_STRESS.names),
        REVERSE_STRESS_RATES: pd.DataFrame(rates, columns=REVERSE_STRESS_RATES.names),
        REVERSE_STRESS_BORROWERS: pd.concat(borrowers or [pd.DataFrame()]),
        RATIO_CURVE: with_rates([*map(stress.row, sorted(points))], RATIO_CURVE.names),
    }


def _targets(bank: Bank) -> dict[str, dict[str, float]]:
    """Return each target's ratio by tier. It is reached when the first of them gets there."""
    rules, given = bank.market.bank, bank.accounts.outside_tier
    targets = {"minimum_ratio": {"capital": rules.minimum_ratio}, "zero_capital": {"capital": 0.0}}
    if tiers := {tier: ratio for tier, ratio in rules.minimums().items() if tier in given}:
        targets["minimum_tiers"] = tiers
        if any(rules.buffers.values()):
            targets["buffers"] = rules.minimums(with_buffers=True)
    return targets


def _path_row(
    target: str, tier: str | None, breach: ExpectedBreach, rules: sections.Bank
) -> dict[str, Any]:
    """Return a row of the expected view, as things stand in the tier's lowest month."""
    threshold = tier and rules.minimums()[tier]
    row = {
        "target": target,
        "tier": tier,
        "threshold": threshold,
        "assumed": listed(breach.assumed),
    }
    if (path := breach.path) is None:
        return row
    tiers = {name: path.of_tier(name) for name in path.tiers}
    month = tiers.get(tier or "", path).lowest_month
    return row | {
        "depreciation": breach.depreciation,
        "fx_gain": path.fx_gain[: month + 1].sum(),
        "mismatch_loss": path.credit_loss[: month + 1].sum(),
        "capital": path.capital[month],
        "ratio": path.ratio[month],
        **{f"{name}_ratio": each.ratio[month] for name, each in tiers.items()},
    }


def _caps(terms: Terms) -> list[float]:
    """Return where the largest importers' loans are wholly lost: the ratio may turn up there."""
    caps = terms[(terms.weight < 0) & (terms.slope > 0) & (terms.intercept < 0)]
    largest = caps[np.argsort(caps.weight, kind="stable")[:_CAPS]]
    return (-largest.intercept / largest.slope - 1).tolist()


def _main_currency(bank: Bank, currencies: tuple[str, ...]) -> str | None:
    """Return the one with the most assets and liabilities; among equals, the dollar."""
    sizes = bank.accounts.by_currency[["assets", "liabilities"]].sum(axis=1)
    return max(currencies, key=lambda c: (sizes.get(c, 0.0), c == DOLLAR), default=None)
