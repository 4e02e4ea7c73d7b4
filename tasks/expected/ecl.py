"""Expected credit loss under IFRS 9, loan by loan, beside the provisions held."""

import pandas as pd

from ...settings import sections
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.expected import ECL, ECL_SCENARIOS, LOAN_ECL
from ..engine.batches import Batches
from ..engine.nodes import Figure, Results, analysis
from ..state.expected.allowances import Allowances

_TOTAL = Figure("ecl", "Expected credit loss under IFRS 9", LOCAL_MONEY)
_MISMATCH = Figure("ecl_mismatch", "The part of it that is owed to the mismatch", LOCAL_MONEY)
_SHORTFALL = Figure("ecl_shortfall", "Expected credit loss less the provisions held", LOCAL_MONEY)


@analysis(version=1, writes=(LOAN_ECL, ECL, ECL_SCENARIOS, _TOTAL, _MISMATCH, _SHORTFALL))
def ecl(allowances: Batches[Allowances], settings: sections.Ecl) -> Results:
    loans = allowances.kept(_by_loan)
    totals = loans.added(lambda rows: rows.groupby(list(ECL.key)).sum(numeric_only=True))
    weights = pd.DataFrame(next(iter(allowances)).weights.items(), columns=["scenario", "weight"])
    return {
        LOAN_ECL: loans,
        ECL: totals.reset_index(),
        ECL_SCENARIOS: weights.assign(weight_assumed=not settings.weights),
        _TOTAL: totals["ecl"].sum(),
        _MISMATCH: totals["ecl_mismatch"].sum(),
        _SHORTFALL: totals["ecl"].sum() - totals["provision"].sum(),
    }


def _by_loan(allowances: Allowances) -> pd.DataFrame:
    rows, losses = allowances.book.rows, allowances.losses()
    return rows[["loan_id", "currency", "exposure"]].assign(
        stage=allowances.stage,
        segment=rows["segment"].fillna(NOT_STATED),
        ecl_ccy=losses.ecl / rows["spot"],
        ecl=losses.ecl,
        ecl_mismatch=losses.mismatch,
        provision=rows["provision_held"],
    )
