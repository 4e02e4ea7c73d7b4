"""The exchange rate at which the bank breaks, and the capital ratio on the way there."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.capital.charges import DOLLAR
from ...models.crisis.reverse import first_crossing
from ...warehouse.datasets import BALANCE, LOANS
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.crisis import (
    RATIO_CURVE,
    REVERSE_STRESS,
    REVERSE_STRESS_BORROWERS,
    REVERSE_STRESS_RATES,
)
from ...warehouse.tables.mismatch import MISMATCH_STRESS
from ..analysis import Analysis, Figure, Tables
from ..capital.balance_sheet import balance_by_currency
from ..capital.capital_stress import capital_row
from ..context import RunContext
from ..inputs.market import Market, Shock
from ..market.holdings import own_position
from ..mismatch.pair_books import QUICK_TABLE, pair_books
from ..mismatch.scenarios import scenario_markets
from ..mismatch.stress import LoanListing, losses_by_borrower, stressed_amounts
from .assumptions import assumed_jumps, assumed_strikes, listed
from .exposures import mismatch_terms
from .parameters import risk_currencies

# Each point prices the whole book. A large one is smooth, and the default scenarios have priced
# most of its points already.
_LARGE_BOOK = 50_000
_FEW_POINTS = (-0.2, 0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0)
_MORE_POINTS = (-0.3, -0.1, 0.05, 0.15, 0.275, 0.425, 0.5, 0.7, 0.8, 0.9, 1.25, 1.5)
_BEYOND_THE_CURVE = (3.0, 5.0, 10.0)
_CAPS = 8
_TOLERANCE = 1e-9  # of the ratio


class _UniformStress:
    """The bank after any uniform depreciation. None is priced twice."""

    def __init__(self, run: RunContext) -> None:
        self.run, self.books = run, pair_books(run) if run.has(LOANS) else []
        self._listing = LoanListing(self.books)
        stored = run.needed(CAPITAL_STRESS).set_index("scenario").to_dict("index")
        self._rows: dict[float, dict[Any, Any]] = {
            market.shock.depreciation: stored[name]
            for name, market in scenario_markets(run).items()
            if market.shock == Shock(market.shock.depreciation)
        }
        self._latest: deque[tuple[float, Floats]] = deque(maxlen=2)

    def row(self, depreciation: float) -> dict[Any, Any]:
        """Return its row of `capital_stress`."""
        if depreciation not in self._rows:
            losses = self._listing.by_currency(self._amounts(depreciation))["loss"]
            market = Market(self.run, Shock(depreciation))
            self._rows[depreciation] = capital_row("", market, losses)
        return self._rows[depreciation] | {"depreciation": depreciation}

    def largest_losers(self, depreciation: float) -> pd.DataFrame:
        losses = losses_by_borrower(self._listing.by_loan(self._amounts(depreciation)))
        rows = losses.nlargest(self.run.settings.crisis.listed).reset_index()
        return rows.assign(rank=rows.index + 1, share=rows["loss"] / (losses.sum() or 1.0))

    def _amounts(self, depreciation: float) -> Floats:
        if depreciation not in dict(self._latest):
            market, model = Market(self.run, Shock(depreciation)), self.run.settings.mismatch.model
            amounts = stressed_amounts(market, self.books, model, QUICK_TABLE)
            self._latest.append((depreciation, amounts))
        return dict(self._latest)[depreciation]

    def first_at(self, threshold: float, nodes: list[float]) -> float | None:
        def margin(depreciation: float) -> float:
            row = self.row(depreciation)
            return row["capital"] - threshold * row["rwa"]

        def own_gain(depreciations: Floats) -> Floats:
            held = own_position(self.run)
            gains = held.gains(dict.fromkeys(held.currencies, depreciations))
            return np.broadcast_to(gains, depreciations.shape)

        return first_crossing(margin, own_gain, nodes, _TOLERANCE * abs(self.row(0.0)["rwa"]))


def compute(run: RunContext) -> Tables:
    if run.has(LOANS):
        run.needed(MISMATCH_STRESS)
    stress = _UniformStress(run)
    is_large = sum(len(book.rows) for book in stress.books) > _LARGE_BOOK
    points = {*_FEW_POINTS, *(() if is_large else _MORE_POINTS)}
    searched = {*points, *_BEYOND_THE_CURVE, *(_caps(run) if stress.books and not is_large else ())}
    nodes = sorted(point for point in searched if 0 <= point <= _BEYOND_THE_CURVE[-1])
    main = _main_currency(run)
    spot = Market(run).spot(main) if main else np.nan

    targets, rates, borrowers = [], [], []
    for target, threshold in (
        ("minimum_ratio", run.settings.bank.minimum_ratio),
        ("zero_capital", 0.0),
    ):
        reached = stress.first_at(threshold, nodes)
        there = {} if reached is None else stress.row(reached)
        targets.append(there | {"target": target, "threshold": threshold})
        if reached is not None:
            points.add(reached)
            borrowers.append(stress.largest_losers(reached).assign(target=target))
            for currency in risk_currencies(run):
                today = Market(run).spot(currency)
                rates.append((target, currency, today, today * (1 + reached)))

    def with_rates(rows: list[dict[Any, Any]], columns: list[str]) -> pd.DataFrame:
        frame = pd.DataFrame(rows).reindex(columns=columns)
        return frame.assign(currency=main, spot=spot, rate=spot * (1 + frame["depreciation"]))

    assumed = listed([*assumed_strikes(run), *assumed_jumps(run)])
    return {
        REVERSE_STRESS: with_rates(targets, REVERSE_STRESS.names).assign(assumed=assumed),
        REVERSE_STRESS_RATES: pd.DataFrame(rates, columns=REVERSE_STRESS_RATES.names),
        REVERSE_STRESS_BORROWERS: pd.concat(borrowers or [pd.DataFrame()]),
        RATIO_CURVE: with_rates([*map(stress.row, sorted(points))], RATIO_CURVE.names),
    }


def _caps(run: RunContext) -> list[float]:
    """Return where the largest importers' loans are wholly lost: the ratio may turn up there."""
    terms = mismatch_terms(run)
    caps = terms[(terms.weight < 0) & (terms.slope > 0) & (terms.intercept < 0)]
    largest = caps[np.argsort(caps.weight, kind="stable")[:_CAPS]]
    return (-largest.intercept / largest.slope - 1).tolist()


def _main_currency(run: RunContext) -> str | None:
    """Return the one with the most assets and liabilities; among equals, the dollar."""
    sizes = balance_by_currency(run)[["assets", "liabilities"]].sum(axis=1)
    return max(risk_currencies(run), key=lambda c: (sizes.get(c, 0.0), c == DOLLAR), default=None)


def _depreciation_to(name: str, meaning: str, target: str) -> Figure:
    """A target that is never reached counts as the end of the search, so that a limit passes."""

    def value(run: RunContext) -> float:
        reached = run.needed(REVERSE_STRESS).set_index("target")["depreciation"]
        return float(reached.fillna(_BEYOND_THE_CURVE[-1])[target])

    return Figure(name, f"{meaning}; 10 if beyond +1,000%", FRACTION, value, higher_is_safer=True)


ANALYSIS = Analysis(
    "reverse_stress",
    2,
    compute,
    writes=(REVERSE_STRESS, REVERSE_STRESS_RATES, REVERSE_STRESS_BORROWERS, RATIO_CURVE),
    needs=(BALANCE, CAPITAL_STRESS),
    figures=(
        _depreciation_to(
            "depreciation_to_minimum",
            "The depreciation that takes the capital ratio to its minimum",
            "minimum_ratio",
        ),
        _depreciation_to(
            "depreciation_to_insolvency", "The depreciation that uses up capital", "zero_capital"
        ),
    ),
)
