"""What the loans add to risk-weighted assets, today and in each scenario."""

import pandas as pd

from ...settings import sections
from ...settings.messages import Message
from ...settings.sections.stress import BASE_SCENARIO
from ...warehouse.datasets import LOANS
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.capital import LOAN_RWA
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.market.today import Market
from ..state.position.loan_weights import LoanWeights
from ..state.scenarios import Scenarios

_UNHEDGED = Figure(
    "unhedged_rwa", "What the multiplier for unhedged borrowers adds to today's RWA", LOCAL_MONEY
)


@analysis(version=1, writes=(LOAN_RWA, _UNHEDGED), needs=[LOANS])
def loan_rwa(
    weights: LoanWeights, market: Market, scenarios: Scenarios, rules: sections.Capital
) -> Results:
    if not rules.loan_weights:
        raise Skipped(Message("loan_weights_off"))
    blocks = {name: _after(weights, market.shocked(shock)) for name, shock in scenarios.items()}
    return {
        LOAN_RWA: pd.concat(rows.assign(scenario=name) for name, rows in blocks.items()),
        _UNHEDGED: blocks[BASE_SCENARIO]["unhedged_rwa"].sum(),
    }


def _after(weights: LoanWeights, market: Market) -> pd.DataFrame:
    pools, (plain, rwa) = weights.pools, weights.weighted(market)
    amounts = pd.DataFrame({"exposure": pools["exposure"], "rwa": rwa, "unhedged_rwa": rwa - plain})
    amounts = amounts.mul(1 + pools["currency"].map(market.move), axis=0)
    rows = amounts.groupby([pools[name] for name in LOAN_RWA.key[1:]]).sum().reset_index()
    return rows[rows["exposure"] > 0]
