"""Run one of Peru's banks with the daily run's own functions, in this process."""

from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import peru_inputs as inputs
import pyarrow as pa
from peru_inputs import Assumptions
from peru_statements import DAY, Statement

from descalce.settings.sections import Response
from descalce.settings.workspace import Workspace
from descalce.tasks.engine.changed_inputs import ChangedInput
from descalce.tasks.engine.execution import Execution
from descalce.tasks.engine.frames import as_frame
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.tasks.plan import plan_run
from descalce.tasks.publication import publish_run, stage_run
from descalce.tasks.state.expected.projection import Projection
from descalce.warehouse import connect
from descalce.warehouse.datasets import CAPITAL, DATASETS
from descalce.warehouse.declarations import Dataset
from descalce.warehouse.storage import staging_folder
from descalce.warehouse.tables.segments import SEGMENTS

_DEFAULTS = Response(general=1.0, mismatch=2.0)
_STORED = """
SELECT * FROM
    (SELECT sum(assets * coalesce(rate, 1)) AS assets FROM inputs.balance
     LEFT JOIN inputs.fx ON base = currency AND date = as_of),
    (SELECT sum(balance) AS loans, sum(provision) AS provisions FROM results.book_tie_out),
    (SELECT ratio, tier1_ratio, cet1_ratio FROM results.capital_stress WHERE scenario = 'reported')
"""


def published(statement: Statement, folder: Path) -> Path:
    """Put a bank's files through the inbox, and publish its whole run."""
    assumed = Assumptions()
    folder.mkdir(parents=True)
    workspace = Workspace.at(folder)
    workspace.settings_file.write_text(inputs.settings(statement))
    workspace.make_inbox(DATASETS)

    def ingest(files: dict[str, pd.DataFrame]) -> None:
        for name, rows in files.items():
            rows.to_csv(workspace.inbox / name / f"{name}.csv", index=False)
        ingest_inbox(workspace, workspace.settings())

    ingest(inputs.histories(statement) | inputs.books(statement, assumed))
    ingest({"capital": inputs.capital(statement, assumed, _expected_loss(_execution(workspace)))})
    plan = plan_run(workspace, workspace.settings(), DAY)
    with staging_folder(workspace) as staging:
        staged = stage_run(plan, plan.execution(), staging)
        if staged.failure:
            raise staged.failure
        publish_run(staged)
    return folder


def paths(statement: Statement, folder: Path, cases: list[Assumptions]) -> list[pd.DataFrame]:
    """Return the shocks' capital paths in each case. Only what it changes is computed again."""
    central, usual = _execution(Workspace.at(folder)), inputs.books(statement, Assumptions())
    central.get(Projection)
    found = []
    for assumed in cases:
        with ExitStack() as closing:
            run = central if assumed.uses_own_history else central.changed({Response: _DEFAULTS})
            for name, rows in inputs.books(statement, assumed).items():
                if not rows.equals(usual[name]):
                    run = _with_rows(run, DATASETS[name], rows, closing)
            capital = inputs.capital(statement, assumed, _expected_loss(run))
            projection = _with_rows(run, CAPITAL, capital, closing).get(Projection)
            shocked = {name: projection.after(size) for name, size in inputs.SHOCKS.items()}
        ratios = {
            name: pd.DataFrame({"ratio": it.ratio, "rwa": it.rwa}) for name, it in shocked.items()
        }
        found.append(pd.concat(ratios, names=["scenario", "month"]))
    return found


def tie_out(statement: Statement, folder: Path) -> pd.DataFrame:
    """Set the warehouse's figures beside the forms' own totals of both currencies."""
    totals = statement.lines.loc["total"]
    ratios = statement.solvency.rename({"total_ratio": "ratio"})
    stored = query(folder, _STORED).iloc[0]
    theirs = pd.concat([totals, ratios])[stored.index]
    return pd.DataFrame({"warehouse": stored, "published": theirs})


def query(folder: Path, sql: str) -> pd.DataFrame:
    with connect(folder) as database:
        return database.sql(sql).df()


def _with_rows(
    run: Execution, dataset: Dataset, rows: pd.DataFrame, closing: ExitStack
) -> Execution:
    typed = as_frame(pa.Table.from_pylist(rows.to_dict("records"), dataset.schema))
    return run.changed({dataset: ChangedInput.of(run.get(dataset), typed, DAY, closing)})


def _execution(workspace: Workspace) -> Execution:
    return plan_run(workspace, workspace.settings(), DAY).execution()


def _expected_loss(run: Execution) -> float:
    rows = run.get(SEGMENTS)
    return float(((rows["exposure"] - rows["defaulted"]) * rows["pd"] * rows["lgd"]).sum())
