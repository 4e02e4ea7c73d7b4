"""A backfill's progress: a bar on a terminal, and a line for each date anywhere else."""

import logging
import sys
from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ..tasks.operations.backfill import DateOutcome

log = logging.getLogger("descalce")


def shown_progress(outcomes: Iterable[DateOutcome], count: int) -> Iterator[DateOutcome]:
    on_terminal = sys.stderr.isatty() and count > 0
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), disable=not on_terminal) as bar:
        dates = bar.add_task("Backfilling", total=count)
        for done, outcome in enumerate(outcomes, start=1):
            line = f"{outcome.as_of} {outcome.status} ({done} of {count})"
            if not on_terminal:
                log.info(line)
            elif outcome.status != "published":
                bar.console.print(line, highlight=False)
            bar.advance(dates)
            yield outcome
