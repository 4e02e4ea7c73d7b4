"""What an analysis declares. The flow finds each one's place from that."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from typing import TYPE_CHECKING

from ..warehouse.declarations import Dataset, ResultTable

if TYPE_CHECKING:
    import pandas as pd

    from .context import RunContext

Tables = dict[ResultTable, "pd.DataFrame"]


class Skipped(Exception):
    """An analysis lacks an input. The message says which, and the run goes on."""


@dataclass(frozen=True)
class Figure:
    """A headline number, on which a limit can be set."""

    name: str
    meaning: str
    unit: str
    value: Callable[["RunContext"], float | None]
    """Called only if its analysis finished. None when the run has no such figure, and infinity
    for a quotient that has nothing left to divide by."""
    higher_is_safer: bool = False


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str
    version: int
    """Raise it whenever the same inputs and settings would give other results."""
    compute: Callable[["RunContext"], Tables]
    writes: tuple[ResultTable, ...]
    needs: tuple[Dataset | ResultTable, ...] = ()
    """It is skipped without any one of these."""
    reads: tuple[ResultTable, ...] = ()
    """It waits for these, and does without them."""
    figures: tuple[Figure, ...] = ()
    runs_last: bool = False

    def waits_for(self) -> list["Analysis"]:
        if self.runs_last:
            return [other for other in _declared() if not other.runs_last]
        return [other for other in _declared() if {*other.writes} & {*self.needs, *self.reads}]


@cache
def analyses() -> tuple[Analysis, ...]:
    """Return every analysis, each after those that it waits for."""
    graph = {analysis: analysis.waits_for() for analysis in _declared()}
    return tuple(TopologicalSorter(graph).static_order())


def writer_of(table: ResultTable) -> Analysis:
    return next(analysis for analysis in _declared() if table in analysis.writes)


@cache
def _declared() -> list[Analysis]:
    """Find each `ANALYSIS` in the packages that are named after a subject of `warehouse.tables`."""
    here = Path(__file__).parent
    subjects = pkgutil.iter_modules([str(here.parent / "warehouse" / "tables")])
    modules = [
        importlib.import_module(f"{__package__}.{subject.name}.{found.name}")
        for subject in subjects
        for found in pkgutil.iter_modules([str(here / subject.name)])
    ]
    return [module.ANALYSIS for module in modules if hasattr(module, "ANALYSIS")]
