"""The loan book in the few numbers that a credit committee asks for first."""

from collections.abc import Iterator
from typing import NamedTuple

from ..settings.sections.stress import REPORTED_SCENARIO
from ..warehouse.tables.capital_stress import CAPITAL_STRESS
from ..warehouse.tables.expected import CREDIT_PATH
from ..warehouse.tables.mismatch import BOOK_TIE_OUT
from ..warehouse.tables.segments import SEGMENTS
from .figures import figure_value
from .report import Report
from .stored_run import StoredRun

_MANY_DEFAULTS = 0.25

Part = tuple[str, bool]
"""A segment, and whether its borrowers are mismatched."""


class Defaults(NamedTuple):
    amount: float
    share: float
    coverage: float
    are_grave: bool
    """They are a quarter of the book, or what provisions leave of them would breach the minimum."""


def defaults(run: StoredRun) -> Defaults | None:
    """Read them from the tie-out, which runs of release 1 have too."""
    if not (amount := run.total(BOOK_TIE_OUT, "exposure", status="defaulted")):
        return None
    share, held = amount / run.total(BOOK_TIE_OUT, "exposure"), run.total(BOOK_TIE_OUT, "provision")
    if (coverage := figure_value(run, "default_coverage")) is None:
        coverage = held / amount
    spare = spare_capital(run)
    would_breach = spare is not None and 0 <= spare < amount - held
    return Defaults(amount, share, coverage, share >= _MANY_DEFAULTS or would_breach)


def has_grave_defaults(run: StoredRun) -> bool:
    return (found := defaults(run)) is not None and found.are_grave


def spare_capital(run: StoredRun) -> float | None:
    """Return today's capital above the minimum: negative if it is short."""
    if (row := run.row(CAPITAL_STRESS, scenario=REPORTED_SCENARIO)) is None:
        return None
    return row["capital"] - run.setting("bank", "minimum_ratio") * row["rwa"]


def defaults_sentence(report: Report) -> str:
    show = report.show
    if (found := defaults(report.run)) is None:
        return report.say("segments.no_defaults") if report.run.rows(BOOK_TIE_OUT) else ""
    share, coverage = show.percent(found.share, 1), show.percent(found.coverage, 0)
    amount = show.money(found.amount)
    return report.say("segments.defaults", share=share, amount=amount, coverage=coverage)


def mix_sentences(report: Report) -> Iterator[str]:
    foreign, mismatched = (
        figure_value(report.run, name) for name in ("dollarisation", "mismatched_share")
    )
    if foreign is not None:
        shares = {"foreign": foreign, "mismatched": mismatched}
        written = {name: report.show.percent(share, 1) for name, share in shares.items()}
        has_local = report.run.total(SEGMENTS, "exposure", mismatched=True, is_foreign=False)
        yield report.say("segments.mix_with_local" if has_local else "segments.mix", **written)


def stressed_losses(run: StoredRun) -> dict[str, dict[Part, float]]:
    """Return each scenario's credit losses over three years, the largest part first."""
    losses: dict[str, dict[Part, float]] = {}
    columns = "scenario, segment, mismatched, sum(credit_loss) AS loss"
    for row in run.query(CREDIT_PATH, columns, "GROUP BY ALL ORDER BY loss DESC, 2, 3"):
        losses.setdefault(row["scenario"], {})[row["segment"], row["mismatched"]] = row["loss"]
    return losses
