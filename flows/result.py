"""What the flows give back. Nothing here imports Prefect."""

from collections import Counter
from dataclasses import dataclass

from ..settings.errors import DataRefused, WarehouseError
from ..tasks.operations.backfill import DateOutcome
from ..tasks.operations.freshness import Freshness, before_first_book
from ..warehouse.manifests import Run

_FAULTS_LISTED = 20


@dataclass(frozen=True)
class RunResult:
    run: Run
    was_up_to_date: bool


@dataclass(frozen=True)
class BackfillResult:
    outcomes: list[DateOutcome]
    up_to_date: int
    not_run: str = ""
    """Which dates are before the bank's first book, in a sentence."""

    @classmethod
    def of(cls, wanted: list[Freshness], outcomes: list[DateOutcome]) -> "BackfillResult":
        return cls(outcomes, sum(each.is_up_to_date for each in wanted), before_first_book(wanted))

    def __str__(self) -> str:
        counts = Counter(outcome.status for outcome in self.outcomes)
        said = [f"{counts['published']:,} published", f"{self.up_to_date:,} already up to date"]
        said += [f"{counts[bad]:,} {bad}" for bad in ("refused", "failed") if counts[bad]]
        return f"Dates: {', '.join(said)}."

    def raise_unless_whole(self) -> None:
        faults = [outcome for outcome in self.outcomes if outcome.status != "published"]
        if not faults and not self.not_run:
            return
        lines = [f"{it.as_of} {it.status}: {it.detail}" for it in faults[:_FAULTS_LISTED]]
        if len(faults) > _FAULTS_LISTED:
            lines.append(f"and {len(faults) - _FAULTS_LISTED:,} more, up to {faults[-1].as_of}")
        if self.not_run:
            lines.insert(0, self.not_run)
        kind = DataRefused if all(it.status == "refused" for it in faults) else WarehouseError
        raise kind("\n  ".join([f"{self} Mend these, and run it again:", *lines]))
