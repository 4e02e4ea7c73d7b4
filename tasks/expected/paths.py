"""Three years of credit losses and of capital, in every scenario."""

from typing import Annotated, Any, get_args

import numpy as np
import pandas as pd

from ...models.expected.capital import CapitalPath
from ...models.expected.credit import PATH_MONTHS
from ...models.expected.scenarios import LARGEST_RISE
from ...settings.messages import Message
from ...settings.sections.stress import BASE_SCENARIO
from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS
from ...warehouse.tables.expected import CAPITAL_PATH, CAPITAL_PLAN, CREDIT_PATH
from ..engine.nodes import Figure, Results, analysis
from ..state.expected.projection import End, ExpectedBreach, PooledBook, Projection
from ..state.market.today import Market
from ..state.scenarios import Scenarios

_MONTHS = np.arange(PATH_MONTHS + 1)
_LOWEST, _LOWEST_BASE, _TO_MINIMUM = (
    Figure(name, meaning, FRACTION, higher_is_safer=True)
    for name, meaning in (
        ("lowest_ratio", "The lowest capital ratio on any scenario's three-year path"),
        ("lowest_ratio_base", "The lowest capital ratio on the path with no shock"),
        (
            "depreciation_to_minimum_expected",
            "The depreciation whose path touches the minimum ratio; 10 if beyond +1,000%",
        ),
    )
)
_LOWEST_TIERS = [
    Figure(f"lowest_{tier}_ratio", f"The lowest ratio of {name} on any path", FRACTION, True)
    for tier, name in (("tier1", "tier 1"), ("cet1", "common equity tier 1"))
]
_SHORTFALL = Figure(
    "capital_shortfall", "The capital that would keep all minimums on every path", LOCAL_MONEY
)
_SEGMENT_LOSS = Figure(
    "largest_segment_loss", "One segment's largest three-year charge, in any scenario", LOCAL_MONEY
)


@analysis(version=2, writes=(CREDIT_PATH, _SEGMENT_LOSS))
def credit_path(pools: PooledBook, market: Market) -> Results:
    book, blocks = pools.book, []
    for scenario in book.scenarios:
        path = pools.path(scenario, "")
        currencies = [book.currencies[at] for at in path.currency]
        labels = {
            "currency": currencies,
            "segment": [book.segments[at] for at in path.segment],
            "mismatched": path.mismatched,
        }
        amounts = {
            f"{name}_ccy": (getattr(path, name) / market.prices(currencies)[:, None]).ravel()
            for name in ("exposure", "defaulted", "allowance")
        }
        rows = pd.DataFrame(labels).merge(pd.DataFrame({"month": _MONTHS}), how="cross")
        blocks.append(
            rows.assign(scenario=scenario, credit_loss=path.credit_loss.ravel(), **amounts)
        )
    paths = pd.concat(blocks, ignore_index=True)
    by_segment = paths.groupby(["scenario", "segment"])["credit_loss"].sum()
    return {CREDIT_PATH: paths, _SEGMENT_LOSS: by_segment.max()}


@analysis(
    version=2,
    writes=(
        CAPITAL_PATH,
        CAPITAL_PLAN,
        _LOWEST,
        _LOWEST_BASE,
        _SHORTFALL,
        _TO_MINIMUM,
        *_LOWEST_TIERS,
    ),
)
def capital_path(
    projection: Projection,
    breach: ExpectedBreach | None,
    scenarios: Scenarios,
    option_view: Annotated[pd.DataFrame | None, CAPITAL_STRESS],
    supervisors_view: Annotated[pd.DataFrame | None, CAPITAL_DOWNGRADE],
) -> Results:
    months, plans = [], []
    for name, shock in scenarios.items():
        paths = {
            end: projection.along(projection.pools.path(name, end), shock) for end in get_args(End)
        }
        flows = {
            it: getattr(paths[""], it)
            for it in ("pressure", "profit", "credit_loss", "fx_gain", "capital", "rwa")
        }
        ratios = {f"ratio{end}": path.ratio for end, path in paths.items()}
        tiers = paths[""].tier_ratios
        months.append(pd.DataFrame({"scenario": name, "month": _MONTHS} | flows | ratios | tiers))
        ends = {key + end: it for end, path in paths.items() for key, it in _summary(path).items()}
        lowest = {f"lowest_{column}": pd.Series(it).min() for column, it in tiers.items()}
        plans.append({"scenario": name} | ends | lowest)
    plan = pd.DataFrame(plans).set_index("scenario", drop=False)
    for column, view in (("option_ratio", option_view), ("supervisor_ratio", supervisors_view)):
        plan[column] = None if view is None else view.set_index("scenario")["ratio"]
    return {
        CAPITAL_PATH: pd.concat(months, ignore_index=True),
        CAPITAL_PLAN: plan.assign(assumed=Message.joined(projection.assumed) or None),
        _LOWEST: plan["lowest_ratio"].min(),
        _LOWEST_BASE: plan["lowest_ratio"][BASE_SCENARIO],
        **{figure: plan[figure.name].min() for figure in _LOWEST_TIERS},
        _SHORTFALL: plan["shortfall"].max(),
        _TO_MINIMUM: breach
        and (LARGEST_RISE if breach.depreciation is None else breach.depreciation),
    }


def _summary(path: CapitalPath) -> dict[str, Any]:
    return {
        "lowest_ratio": path.lowest_ratio,
        "lowest_month": path.lowest_month,
        "shortfall": path.shortfall,
        "credit_loss": path.credit_loss.sum(),
    }
