"""Expected credit loss under IFRS 9, loan by loan, beside the provisions held."""

import pandas as pd

from ...settings import sections
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.expected import ECL, ECL_SCENARIOS, LOAN_ECL
from ..engine.nodes import Figure, Results, analysis
from ..state.expected.allowances import Allowances

_TOTAL = Figure("ecl", "Expected credit loss under IFRS 9", LOCAL_MONEY)
_MISMATCH = Figure("ecl_mismatch", "The part of it that is owed to the mismatch", LOCAL_MONEY)
_SHORTFALL = Figure("ecl_shortfall", "Expected credit loss less the provisions held", LOCAL_MONEY)


@analysis(version=1, writes=(LOAN_ECL, ECL, ECL_SCENARIOS, _TOTAL, _MISMATCH, _SHORTFALL))
def ecl(allowances: Allowances, settings: sections.Ecl) -> Results:
    rows, losses = allowances.book.rows, allowances.losses()
    loans = rows[["loan_id", "currency", "exposure"]].assign(
        stage=allowances.stage,
        segment=rows["segment"].fillna(NOT_STATED),
        ecl_ccy=losses.ecl / rows["spot"],
        ecl=losses.ecl,
        ecl_mismatch=losses.mismatch,
        provision=rows["provision_held"],
    )
    weights = pd.DataFrame(allowances.weights.items(), columns=["scenario", "weight"])
    return {
        LOAN_ECL: loans,
        ECL: loans.groupby(list(ECL.key), as_index=False).sum(numeric_only=True),
        ECL_SCENARIOS: weights.assign(weight_assumed=not settings.weights),
        _TOTAL: losses.ecl.sum(),
        _MISMATCH: losses.mismatch.sum(),
        _SHORTFALL: losses.ecl.sum() - loans["provision"].sum(),
    }
