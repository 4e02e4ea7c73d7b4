"""The change in expected credit loss between two runs, by each loan's move between stages."""

from dataclasses import dataclass

from ...settings.workspace import Workspace
from ...warehouse.manifests import Run
from ...warehouse.runs import runs_folder
from ...warehouse.storage import read_parquet
from ...warehouse.tables.expected import LOAN_ECL


@dataclass(frozen=True)
class StageMove:
    before: int | None
    """None for loans that were not in the book."""
    after: int | None
    loans: int
    change: float
    """In the bank's currency. Those of all moves add up to the change in `ecl`."""


def stage_moves(workspace: Workspace, before: Run, after: Run) -> list[StageMove] | None:
    """Return None if either run has no `loan_ecl`, as when it is pruned."""
    if any(LOAN_ECL.name not in run.files for run in (before, after)):
        return None
    folders = (runs_folder(workspace) / run.run_id for run in (before, after))
    was, now = (
        read_parquet(folder, LOAN_ECL.name, ["loan_id", "stage", "ecl"]).to_pandas()
        for folder in folders
    )
    both = was.merge(now, on="loan_id", how="outer", suffixes=("_was", "")).fillna(0)
    both["change"] = both["ecl"] - both["ecl_was"]
    moves = both.groupby(["stage_was", "stage"])["change"].agg(["size", "sum"]).reset_index()
    return [
        StageMove(int(first) or None, int(second) or None, int(loans), float(change))
        for first, second, loans, change in moves.to_numpy()
    ]
