"""Where batches of the loan book are worked on."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...sources.batching import Map
from ...warehouse.scratch import scratch_folder


@dataclass(frozen=True)
class Workers:
    batch_loans: int | None = None
    """About how many loans a batch holds. None makes the whole book one batch, in memory."""
    scratch: Path = Path()
    """Where batches wait between two jobs."""
    map: Map = map

    def __reduce__(self) -> tuple[Any, ...]:
        # `map` is left behind: a job that waited for jobs of its own could hold every worker.
        return Workers, (self.batch_loans, self.scratch)

    def batches_for(self, loans: int) -> int:
        return max(-(-loans // self.batch_loans), 1) if self.batch_loans else 1


@contextmanager
def local_workers(workspace: Workspace, settings: Settings) -> Iterator[Workers]:
    """Lend a thread for each core, and a scratch folder that is removed afterwards."""
    with scratch_folder(workspace) as scratch, ThreadPoolExecutor(os.cpu_count()) as threads:
        try:
            yield Workers(settings.dask.partition_loans, scratch, threads.map)
        finally:
            threads.shutdown(cancel_futures=True)
