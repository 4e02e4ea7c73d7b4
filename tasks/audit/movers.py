"""The loans whose mismatch value moved most between two runs."""

from dataclasses import dataclass

import pandas as pd

from ...settings.workspace import Workspace
from ...warehouse.manifests import Run
from ...warehouse.runs import runs_folder
from ...warehouse.storage import read_parquet
from ...warehouse.tables.mismatch import LOAN_MISMATCH
from ..engine.execution import Execution
from ..stored_runs import unchanged_analyses

_COLUMNS = ["loan_id", "value"]


@dataclass(frozen=True)
class LoanMove:
    loan_id: str
    before: float | None
    """In the bank's currency. None if it was not in the book, or not mismatched."""
    after: float | None

    @property
    def change(self) -> float:
        return (self.after or 0.0) - (self.before or 0.0)


def largest_moves(
    workspace: Workspace, before: tuple[Run, Execution], after: tuple[Run, Execution], count: int
) -> list[LoanMove] | None:
    if count == 0:
        return []
    was, now = _values(workspace, *before), _values(workspace, *after)
    if was is None or now is None:
        return None
    moves = now.sub(was, fill_value=0.0).abs().sort_index()
    return [
        LoanMove(str(loan_id), _value_of(was, loan_id), _value_of(now, loan_id))
        for loan_id in moves[moves > 0].nlargest(count).index
    ]


def _values(workspace: Workspace, stored: Run, execution: Execution) -> pd.Series | None:
    """Return each loan's value. A pruned run's are computed again, if its methods are today's."""
    rows = None
    if LOAN_MISMATCH.name in stored.files:
        folder = runs_folder(workspace) / stored.run_id
        rows = read_parquet(folder, LOAN_MISMATCH.name, _COLUMNS).to_pandas()
    elif LOAN_MISMATCH.name in stored.pruned:
        if "mismatch" not in unchanged_analyses(execution.graph, stored):
            return None
        rows = execution.get(LOAN_MISMATCH)
    rows = pd.DataFrame(columns=_COLUMNS) if rows is None else rows
    return rows.set_index("loan_id")["value"].astype(float)


def _value_of(values: pd.Series, loan_id: str) -> float | None:
    return float(values[loan_id]) if loan_id in values.index else None
