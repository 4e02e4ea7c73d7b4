from dataclasses import dataclass

from ..warehouse.manifests import Run


@dataclass(frozen=True)
class RunResult:
    run: Run
    was_up_to_date: bool
