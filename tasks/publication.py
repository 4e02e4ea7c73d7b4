"""Turning analyses' tables into a stored version."""

import os
import platform
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..settings.errors import DataRefused, SettingsError
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.manifests import InputUsed, Run, Step, StoredFile
from ..warehouse.runs import commit_run, stage_result
from .analysis import Analysis
from .context import RunContext, outcome
from .plan import Plan

_LIBRARIES = (
    "descalce", "arch", "duckdb", "great-expectations", "numba", "numpy", "pandas", "prefect",
    "pyarrow", "scipy", "statsmodels",
)  # fmt: skip

ANALYSES_AT_ONCE = max(2, os.cpu_count() or 1)
"""More than there are cores would only add to the peak of memory."""


@dataclass(frozen=True)
class StagedStep:
    step: Step
    files: dict[str, StoredFile] = field(default_factory=dict)


class AnalysisFailed(Exception):
    """A fault of the program or the machine, not of the data."""

    def __init__(self, step: Step) -> None:
        super().__init__(step)
        self.step = step

    def __str__(self) -> str:
        return f"{self.step.step}: {self.step.reason}"


def stage_analysis(plan: Plan, run: RunContext, analysis: Analysis, folder: Path) -> StagedStep:
    """Compute an analysis and write its tables into the run's staging folder."""
    try:
        done = outcome(run, analysis)
        files = {
            table.name: stage_result(table, rows, plan.as_of, plan.run_id, folder)
            for table, rows in done.tables.items()
        }
    except (DataRefused, SettingsError):
        raise
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        step = Step(
            step=analysis.name, method_version=analysis.version, status="failed", reason=reason
        )
        raise AnalysisFailed(step) from error
    return StagedStep(done.step, files)


def gathered_steps(futures: Iterable[Any]) -> tuple[list[StagedStep], AnalysisFailed | None]:
    """Return the steps of `stage_analysis`'s futures, and the first failure among them."""
    steps, failures = [], []
    for future in futures:
        try:
            steps.append(future.result())
        except AnalysisFailed as failure:
            steps.append(StagedStep(failure.step))
            failures.append(failure)
    return steps, next(iter(failures), None)


def publish_run(
    plan: Plan,
    run: RunContext,
    inputs: list[InputUsed],
    steps: Sequence[StagedStep],
    folder: Path,
    force: bool = False,
) -> Run:
    """Store a run, and show it in the catalogue."""
    published = store_run(plan, run, inputs, steps, folder, force)
    refresh_catalogue(plan.workspace)
    return published


def store_run(
    plan: Plan,
    run: RunContext,
    inputs: list[InputUsed],
    steps: Sequence[StagedStep],
    folder: Path,
    force: bool = False,
) -> Run:
    """Store a run whole. If a step failed, store its record and none of its tables."""
    failed = any(staged.step.status == "failed" for staged in steps)
    if failed:
        for file in folder.iterdir():
            file.unlink()
    manifest = Run(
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
        steps=[staged.step for staged in steps],
        files={} if failed else {n: file for staged in steps for n, file in staged.files.items()},
        checks=run.checks,
    )
    return commit_run(
        plan.workspace, manifest, folder, lambda latest: plan.yields_to(latest, force)
    )


@cache
def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
