"""What a run stood on, and what it left out."""

from collections import defaultdict

from ..stored_run import StoredRun
from ..text_table import aligned


def inputs(run: StoredRun) -> list[str]:
    by_date = defaultdict(list)
    for used in run.manifest.inputs:
        by_date[used.dated, used.age_days].append(f"{used.currency or ''} {used.dataset}".strip())
    return aligned(
        [
            (str(day), f"{age} day{'' if age == 1 else 's'} old", ", ".join(names))
            for (day, age), names in sorted(by_date.items(), reverse=True)
        ],
        left=3,
    )


def skipped(run: StoredRun) -> list[str]:
    by_reason = defaultdict(list)
    for step in run.manifest.steps:
        if step.status == "skipped":
            by_reason[step.reason].append(step.step)
    return [f"{', '.join(steps)}: {reason}" for reason, steps in by_reason.items()]
