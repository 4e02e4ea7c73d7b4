"""The exchange rate at which the bank breaks, and the capital ratio on the way there."""

from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.capital.charges import DOLLAR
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
from ..state.book.pair_books import QUICK_TABLE
from ..state.book.pair_models import PairModels
from ..state.book.priced_book import ROUNDING, largest_losses, losses_by_borrower
from ..state.crisis.assumptions import assumed_jumps, assumed_strikes, listed
from ..state.crisis.exposures import LARGE_BOOK, Exposures
from ..state.expected.projection import ExpectedBreach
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
_TO_MINIMUM, _TO_INSOLVENCY = (
    Figure(f"depreciation_to_{name}", f"{meaning}; 10 if beyond +1,000%", FRACTION, True)
    for name, meaning in (
        ("minimum", "The depreciation that takes the capital ratio to its minimum"),
        ("insolvency", "The depreciation that uses up capital"),
    )
)


class _UniformStress:
    """The bank after any uniform depreciation. None is priced twice."""

    def __init__(
        self, bank: Bank, model: str, scenarios: Scenarios, losses: MismatchLosses
    ) -> None:
        self._bank, self._model = bank, model
        self._rows: dict[float, dict[str, Any]] = {
            shock.depreciation: bank.shocked(shock).capital_row("", losses[name])
            for name, shock in scenarios.items()
            if shock == Shock(shock.depreciation)
        }

    def row(self, depreciation: float) -> dict[Any, Any]:
        """Return its row of `capital_stress`."""
        if depreciation not in self._rows:
            shocked = self._bank.shocked(Shock(depreciation))
            self._rows[depreciation] = shocked.capital_row(
                "", shocked.losses(self._model, QUICK_TABLE)
            )
        return self._rows[depreciation] | {"depreciation": depreciation}

    def largest_losers(self, depreciation: float, count: int) -> pd.DataFrame:
        parts = self._bank.shocked(Shock(depreciation)).stressed_loans(
            lambda loans: (largest_losses(losses_by_borrower(loans), count), loans["loss"].sum()),
            self._model,
            QUICK_TABLE,
        )
        losers, total = pd.concat(it for it, _ in parts), sum(it for _, it in parts)
        rows = largest_losses(losers[losers > ROUNDING * total], count).reset_index()
        return rows.assign(rank=rows.index + 1, share=rows["loss"] / (total or 1.0))

    def first_at(self, threshold: float, nodes: list[float]) -> float | None:
        def margin(depreciation: float) -> float:
            row = self.row(depreciation)
            return row["capital"] - threshold * row["rwa"]

        def own_gain(depreciations: Floats) -> Floats:
            held = self._bank.accounts.position.today
            gains = held.gains(dict.fromkeys(held.currencies, depreciations))
            return np.broadcast_to(gains, depreciations.shape)

        return first_crossing(margin, own_gain, nodes, _TOLERANCE * abs(self.row(0.0)["rwa"]))


@analysis(version=4, writes=(*_TABLES, _TO_MINIMUM, _TO_INSOLVENCY), needs=[BALANCE])
def reverse_stress(
    bank: Bank,
    scenarios: Scenarios,
    losses: MismatchLosses,
    exposures: Exposures,
    on_path: ExpectedBreach | None,
    models: PairModels,
    settings: sections.Crisis,
) -> Results:
    stress, market = _UniformStress(bank, models.settings.model, scenarios, losses), bank.market
    totals = exposures.totals
    is_large = totals["rows"].sum() > LARGE_BOOK
    points = {*_FEW_POINTS, *(() if is_large else _MORE_POINTS)}
    caps = () if is_large else _caps(exposures.mismatch)
    searched = {*points, *_BEYOND_THE_CURVE, *caps}
    nodes = sorted(point for point in searched if 0 <= point <= _BEYOND_THE_CURVE[-1])
    main = _main_currency(bank, exposures.currencies)
    spot = market.spot(main) if main else np.nan

    targets, borrowers, figures = [], [], {}
    assumed = listed([*assumed_strikes(totals), *assumed_jumps(totals, models)])
    for target, threshold, figure in (
        ("minimum_ratio", market.bank.minimum_ratio, _TO_MINIMUM),
        ("zero_capital", 0.0, _TO_INSOLVENCY),
    ):
        if threshold and stress.row(0.0)["ratio"] is None:
            targets.append({"target": target, "threshold": threshold, "assumed": assumed})
            figures[figure] = None
            continue
        reached = stress.first_at(threshold, nodes)
        # A target that is never reached counts as the end of the search, so that a limit passes.
        figures[figure] = _BEYOND_THE_CURVE[-1] if reached is None else reached
        there = {} if reached is None else stress.row(reached)
        targets.append(there | {"target": target, "threshold": threshold, "assumed": assumed})
        if reached is not None:
            points.add(reached)
            borrowers.append(stress.largest_losers(reached, settings.listed).assign(target=target))
    if on_path:
        targets.append(_path_row(on_path) | {"threshold": market.bank.minimum_ratio})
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


def _path_row(breach: ExpectedBreach) -> dict[str, Any]:
    """Return the expected view's row, as things stand in its path's lowest month."""
    row: dict[str, Any] = {"target": "minimum_ratio_expected", "assumed": listed(breach.assumed)}
    if (path := breach.path) is None:
        return row
    month = path.lowest_month
    return row | {
        "depreciation": breach.depreciation,
        "fx_gain": path.fx_gain[: month + 1].sum(),
        "mismatch_loss": path.credit_loss[: month + 1].sum(),
        "capital": path.capital[month],
        "ratio": path.lowest_ratio,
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
