"""Withdrawing a load, approving a run, and freeing old loan-level results."""

from dataclasses import dataclass
from datetime import date

from ...settings.errors import SettingsError
from ...settings.workspace import Workspace
from ...warehouse.catalogue import refresh_catalogue
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.manifests import Approval, Load, Pruning, Run, Withdrawal
from ...warehouse.marks import add_mark, marks_of
from ...warehouse.runs import filed_runs, named_run, runs_folder, runs_of
from ...warehouse.storage import locked, parquet_path
from ...warehouse.tables import result_tables
from ...warehouse.tables.market import BACKTEST
from .dates import ends_month

# Large tables that are not loan-level: a supervisor may ask for any day's backtest.
_NEVER_FREED = {BACKTEST.name}


def withdraw_load(workspace: Workspace, load_id: str, note: str | None) -> tuple[Load, bool]:
    """Return the load, and whether it was in force until now."""
    with locked(workspace, "loads"):
        known = KnownInputs.stored(workspace)
        load = next((load for load in known.recorded if load.load_id == load_id), None)
        if load is None:
            raise SettingsError(
                f'There is no load "{load_id}". To list them: '
                'descalce sql "SELECT load_id, file, loaded_at FROM meta.loads"'
            )
        if was_in_force := load in known.loads:
            sequence = known.last_sequence + 1
            add_mark(workspace, Withdrawal, load_id=load_id, sequence=sequence, note=note)
    refresh_catalogue(workspace)
    return load, was_in_force


def approve_run(
    workspace: Workspace, name: str, note: str | None, replace: bool = False
) -> tuple[Run, str | None]:
    """Return the run, and the id of the one that was filed for its date until now."""
    with locked(workspace, "marks"):
        run = named_run(workspace, name)
        earlier = filed_runs(workspace).get(run.as_of)
        if earlier not in (None, run.run_id) and not replace:
            raise SettingsError(
                f"Run {earlier} is already the filed version of {run.as_of}. "
                f"If {run.run_id} was filed in its place, add --replace."
            )
        if earlier != run.run_id:
            add_mark(workspace, Approval, run_id=run.run_id, as_of=run.as_of, note=note)
    refresh_catalogue(workspace)
    return run, earlier


@dataclass(frozen=True)
class Freed:
    runs: list[str]
    bytes: int


def prune_runs(workspace: Workspace, before: date, only_plan: bool = False) -> Freed:
    """Free the loan-level results of earlier runs, but for month ends and any ever approved."""
    settings = workspace.settings()
    with locked(workspace, "marks"):
        approved = {approval.run_id for approval in marks_of(workspace, Approval)}
        runs = runs_of(workspace)
        declared = [*result_tables().values(), *(it for run in runs for it in run.plugin_tables)]
        large = {table.name for table in declared if table.large} - _NEVER_FREED
        tables = {
            run.run_id: sorted(large & run.files.keys())
            for run in runs
            if run.as_of < before
            and large & run.files.keys()
            and not (run.pruned or run.run_id in approved or ends_month(settings, run.as_of))
        }
        # With those of earlier prunings, one of which may have been cut short.
        marked = tables | {run.run_id: [*run.pruned] for run in runs if run.pruned}
        files = [
            path
            for run_id, names in marked.items()
            for name in names
            if (path := parquet_path(runs_folder(workspace) / run_id, name)).exists()
        ]
        freed = Freed(
            sorted({path.parent.name for path in files}), sum(path.stat().st_size for path in files)
        )
        if not only_plan:
            if tables:
                add_mark(workspace, Pruning, tables=tables, note=f"before {before}")
            # The views let go of the files first, so that no new reader meets a missing one.
            refresh_catalogue(workspace)
            for path in files:
                path.unlink()
    return freed
