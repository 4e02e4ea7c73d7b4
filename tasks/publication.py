"""Computing a planned run, and turning its tables into a stored version."""

import platform
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, partial
from importlib.metadata import version
from inspect import getsourcefile
from itertools import chain
from pathlib import Path

import pandas as pd

from ..expectations.profiles import profile
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.manifests import Check, InputUsed, Run, Step, StoredFile
from ..warehouse.runs import commit_run
from .engine.execution import Execution, Outcome, Submit
from .engine.nodes import Node
from .engine.plugins import described
from .engine.results import declared, write_table
from .plan import Plan
from .validation import validate_inputs

_FAULTS_LISTED = 5
_LIBRARIES = (
    "descalce", "arch", "duckdb", "great-expectations", "numba", "numpy", "pandas", "prefect",
    "pyarrow", "scipy", "statsmodels",
)  # fmt: skip


class AnalysisFailed(Exception):
    """A fault of the program, a plug-in or the machine, not of the data."""

    def __init__(self, step: Step) -> None:
        super().__init__(step)
        self.step = step

    def __str__(self) -> str:
        return f"{self.step.step}: {self.step.reason}"


@dataclass(frozen=True)
class Staged:
    """A run whose tables are in a staging folder, and not yet published."""

    plan: Plan
    folder: Path
    manifest: Run
    failure: AnalysisFailed | None
    """The first analysis that failed. Its run is stored too, with no table."""


def stage_run(
    plan: Plan, execution: Execution, folder: Path, submit: Submit | None = None
) -> Staged:
    """Validate the inputs, compute every analysis into `folder`, and validate the results."""
    files: dict[str, StoredFile] = {}
    profiles: dict[str, list[dict[str, object]]] = {}

    def stage(node: Node, outcome: Outcome) -> None:
        for table in (table for table in node.tables if table in outcome.values):
            rows = declared(table, outcome.values[table])
            profiles[table.name] = [*chain(*rows.map(partial(profile, table)))]
            files[table.name] = write_table(table, rows, plan.as_of, plan.run_id, folder)

    inputs = validate_inputs(execution, submit)
    analyses = plan.graph.analyses.values()
    execution.execute(analyses, submit, then=stage)

    # Here, since importing Great Expectations takes seconds that "up to date" should not.
    from ..expectations.results import faults_by_table

    faults = faults_by_table(pd.DataFrame(row for rows in profiles.values() for row in rows))
    steps, failure = [], None
    for node in analyses:
        outcome = execution.outcomes[node]
        if own := [fault for table in node.tables for fault in faults.get(table.name, ())]:
            outcome = Outcome(
                error=ValueError("; ".join(own[:_FAULTS_LISTED])), seconds=outcome.seconds
            )
        steps.append(_step(plan, node, outcome))
        if outcome.status == "failed" and not failure:
            failure = AnalysisFailed(steps[-1])
            failure.__cause__ = outcome.error
    if failure:
        for file in folder.iterdir():
            file.unlink()
    stored = {} if failure else dict(sorted(files.items()))
    return Staged(plan, folder, _manifest(plan, execution, inputs, steps, stored), failure)


def store_run(staged: Staged, force: bool = False) -> Run:
    """Store a run whole, and return the date's current version. The catalogue is left as it is."""
    plan = staged.plan
    return commit_run(
        plan.workspace, staged.manifest, staged.folder, lambda latest: plan.yields_to(latest, force)
    )


def publish_run(staged: Staged, force: bool = False) -> Run:
    """Store a run, and show it in the catalogue."""
    published = store_run(staged, force)
    refresh_catalogue(staged.plan.workspace)
    return published


def _step(plan: Plan, node: Node, outcome: Outcome) -> Step:
    reason = outcome.error and str(outcome.error)
    if outcome.error and outcome.status == "failed":
        source = Path(getsourcefile(node.compute) or "") if node.source_hash else None
        reason = described(outcome.error, source)
    return Step(
        step=node.name,
        method_version=node.version,
        fingerprint=plan.graph.fingerprint(node),
        status=outcome.status,
        reason=reason,
        seconds=outcome.seconds,
    )


def _manifest(
    plan: Plan,
    execution: Execution,
    inputs: list[InputUsed],
    steps: list[Step],
    files: dict[str, StoredFile],
) -> Run:
    failed = any(step.status == "failed" for step in steps)
    plugins = [node for node in plan.graph.analyses.values() if node.source_hash]
    passed = [] if failed else [Check(name="result_tables", status="passed")]
    return Run(
        run_id=plan.run_id,
        as_of=plan.as_of,
        status="failed" if failed else "finished",
        known_at=plan.known_at,
        last_load=plan.last_load,
        loads_hash=plan.inputs.loads_hash(),
        started_at=plan.started_at,
        finished_at=datetime.now(UTC),
        fingerprints=plan.fingerprints,
        settings=plan.settings.model_dump(mode="json"),
        libraries=library_versions(),
        inputs=inputs,
        steps=steps,
        methods=dict(plan.graph.methods()),
        files=files,
        plugin_tables=[table for node in plugins for table in node.tables if table.name in files],
        checks=[*execution.checks, *passed],
        messages=execution.messages,  # type: ignore
    )


@cache
def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
