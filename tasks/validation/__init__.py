"""Checks across datasets and over time, before any analysis runs."""

from collections.abc import Callable, Iterable

from ...settings.errors import DataRefused
from ...warehouse.manifests import Check, InputUsed
from ..context import RunContext
from . import book, rates
from .usability import faults, inputs_used

_DOUBTS: tuple[Callable[[RunContext], Iterable[str]], ...] = (
    book.loan_curves,
    book.loans_within_assets,
    book.known_borrowers,
    book.book_change,
    rates.stale_fixing,
    rates.repeated_fixing,
    rates.fixing_gaps,
    rates.doubtful_fixings,
    rates.stale_curve,
)


def validate_inputs(run: RunContext) -> list[InputUsed]:
    """Refuse unusable inputs, record doubts as `[checks]` says, and return the inputs' ages."""
    refusals = list(faults(run)) or list(_refusing_doubts(run))
    if refusals:
        raise DataRefused("\n  ".join(dict.fromkeys(refusals)))
    return inputs_used(run)


def refusal_of_run(run: RunContext, error: DataRefused) -> DataRefused:
    return DataRefused(f"The run of {run.as_of} was refused. Nothing was published.\n  {error}")


def _refusing_doubts(run: RunContext) -> Iterable[str]:
    for check in _DOUBTS:
        name = check.__name__
        action = getattr(run.settings.checks, name)
        if action == "off":
            continue
        doubts = list(check(run))
        if not doubts:
            run.record(Check(name=name, status="passed"))
        for doubt in doubts:
            if action == "refuse":
                yield f'{doubt} (checks.{name} is "refuse")'
            else:
                run.warn(name, doubt)
