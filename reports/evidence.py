"""The loads behind a run: their checks, and the borrowers' names that results leave out."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from ..warehouse.datasets import DATASETS, LOANS, OBLIGORS, RATINGS
from ..warehouse.hashing import value_hash
from ..warehouse.known_inputs import REJECTED, KnownInputs
from ..warehouse.manifests import Check, Load, Manifest
from ..warehouse.sql import memory_database
from .stored_run import StoredRun

_GRAVEST = ("past_maturity", "unfit_history")
"""The doubts that make whole sections wrong."""


@dataclass(frozen=True)
class Finding:
    check: Check
    manifest: Manifest
    """The run or load that holds it."""
    file: str | None = None
    """The file that was checked; None for a check of the run."""


@dataclass(frozen=True)
class Evidence:
    run: StoredRun

    @cached_property
    def loads(self) -> list[Load]:
        """The loads of the snapshots in force, and those that brought each series up to date."""
        loads = []
        for dataset in DATASETS.values():
            if dataset.is_snapshot:
                snapshots = self._inputs.snapshots(dataset)
                loads += [load for load, _ in snapshots[max(snapshots)]] if snapshots else []
            else:
                used = (each for each in self.run.manifest.inputs if each.dataset == dataset.name)
                days, known = {each.dated for each in used}, self._inputs.loads_of(dataset)
                loads += [
                    load
                    for load in known
                    if load is known[-1]
                    or any(load.first_date <= day <= load.last_date for day in days)
                ]
        return loads

    @property
    def books(self) -> dict[str, str]:
        """A fingerprint of the rows in force of each of the bank's own datasets."""
        books = {RATINGS.name: self._inputs.fingerprint([RATINGS])}
        for dataset in DATASETS.values():
            if dataset.is_snapshot and (snapshots := self._inputs.snapshots(dataset)):
                day = max(snapshots)
                books[dataset.name] = value_hash([str(day), [p.content for _, p in snapshots[day]]])
        return books

    @cached_property
    def findings(self) -> list[Finding]:
        """Every check of the run and of those loads. Doubts about the data come first."""
        of_loads = [Finding(it, load, load.file) for load in self.loads for it in load.checks]
        on_data = self.run.manifest.settings["checks"]
        of_run = [Finding(check, self.run.manifest) for check in self.run.manifest.checks]
        return sorted(
            _without_repeats([*of_run, *of_loads]),
            key=lambda it: (
                it.check.name not in _GRAVEST,
                not (it.file or it.check.name in (*on_data, "fetch")),
            ),
        )

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.check.status == "warning"]

    @property
    def checks_passed(self) -> int:
        return len(self.findings) - len(self.warnings)

    @property
    def checks_off(self) -> list[str]:
        return [
            name for name, does in self.run.manifest.settings["checks"].items() if does == "off"
        ]

    def borrower_names(self, obligor_ids: Iterable[str]) -> dict[str, str]:
        """Return the names that are known. One on a loan overrides its borrower's."""
        wanted, names = pa.table({"obligor_id": pa.array(list(obligor_ids), pa.string())}), {}
        for dataset in (OBLIGORS, LOANS) if len(wanted) else ():
            if day := max(self._inputs.snapshots(dataset), default=None):
                with memory_database() as database:
                    database.register("wanted", wanted)
                    names |= database.sql(
                        f"""SELECT obligor_id, min(name) FROM ({self._inputs.query(dataset, day)})
                        SEMI JOIN wanted USING (obligor_id) WHERE name IS NOT NULL GROUP BY 1"""
                    ).fetchall()
        return names

    @cached_property
    def _inputs(self) -> KnownInputs:
        return KnownInputs.read_by(self.run.workspace, self.run.manifest)


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """Keep one of the warnings that several analyses gave in the same words."""
    return list({(it.file, it.check.message or at): it for at, it in enumerate(findings)}.values())


def rows_set_aside(load: Load) -> int:
    return load.files[REJECTED].rows if REJECTED in load.files else 0
