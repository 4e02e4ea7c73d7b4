"""At what exchange rate do we breach the minimum? The expected view leads, if the run has it."""

from collections.abc import Iterator

from ...warehouse.tables.capital import FIGURES
from ...warehouse.tables.crisis import RATIO_CURVE, REVERSE_STRESS
from ...warehouse.tables.expected import DEFAULT_SENSITIVITY
from ...warehouse.tables.mismatch import MISMATCH_TOLERANCES
from ..figures import END_OF_SEARCH
from ..loan_book import has_grave_defaults
from ..report import Report
from ..stored_run import Row
from .lowest import any_scenario_fails
from .reply import Reply, for_a_director, paragraph
from .tiers import breaks_first


def reply(report: Report) -> Reply:
    run, say = report.run, report.say
    if (at_once := run.row(REVERSE_STRESS, target="minimum_ratio")) is None:
        return _without_option_view(report)
    if run.has_no_ratio:
        return Reply("caution", say("capital.no_ratio"), [_insolvency(report, "")])

    on_path = run.row(REVERSE_STRESS, target="minimum_ratio_expected")
    leading, fall = on_path or at_once, _appreciation(report)
    beside = [_insolvency(report, "")]
    if on_path:
        beside = [_option_view(report, at_once), _insolvency(report, "_at_once")]
    details = [
        breaks_first(report, leading),
        fall,
        paragraph(beside),
        paragraph(_scope(report, bool(on_path))),
    ]
    has_doubts = not report.has_loans or has_grave_defaults(run)
    is_near = fall or at_once["depreciation"] == 0 or any_scenario_fails(report)
    tone = "bad" if leading["depreciation"] == 0 else "caution" if is_near or has_doubts else "good"
    return Reply(tone, _verdict(report, leading), details)


def _without_option_view(report: Report) -> Reply:
    """`reverse_stress` needs a volatility. The expected view's figure does not."""
    say, show = report.say, report.show
    reasons = (step.reason for step in report.skipped if step.step == "reverse_stress")
    plain = filter(None, (for_a_director(report.stored(reason)) for reason in reasons))
    why = [say("capital.why", reason=reason) for reason in plain]
    figure = report.run.row(FIGURES, name="depreciation_to_minimum_expected")
    if figure is None or (move := figure["value"]) is None:
        return Reply("caution", say("capital.unknown"), why)
    key = {0: "at_no_move", END_OF_SEARCH: "never"}.get(move, "at_move")
    minimum = show.level(report.run.setting("bank", "minimum_ratio"))
    words = {"minimum": minimum, "move": show.percent(move, 1), "end": show.level(END_OF_SEARCH)}
    details = [paragraph([say("capital.no_option_view"), *why]), paragraph(_scope(report, True))]
    return Reply("caution" if move else "bad", say(f"capital.{key}", **words), details)


def _verdict(report: Report, row: Row) -> str:
    say, show = report.say, report.show
    minimum = show.level(row["threshold"])
    if row["depreciation"] is None:
        return say("capital.never", minimum=minimum, end=show.level(END_OF_SEARCH))
    if row["depreciation"] > 0:
        return say("capital.at", minimum=minimum, **_place(report, row))
    key = "already_mismatched" if row["mismatch_loss"] or row["defaulted_loss"] else "already"
    if row["target"] == "minimum_ratio_expected":
        key = "already_on_path"
    return say(f"capital.{key}", ratio=show.percent(row["ratio"]), minimum=minimum)


def _option_view(report: Report, row: Row) -> str:
    if row["depreciation"] is None:
        return report.say("capital.option_never")
    key = "capital.option_at" if row["depreciation"] else "capital.option_already"
    return report.say(key, **_place(report, row))


def _insolvency(report: Report, wording: str) -> str:
    row = report.run.row(REVERSE_STRESS, target="zero_capital")
    if row is None or row["depreciation"] is None:
        return ""
    if row["depreciation"] == 0:
        return report.say(f"capital.no_capital{wording}")
    return report.say(f"capital.insolvent{wording}", **_place(report, row))


def _appreciation(report: Report) -> str:
    """The reverse stress looks only at rises, and a bank that is long breaks on the way down."""
    run = report.run
    short = {row["depreciation"]: row for row in run.rows(RATIO_CURVE) if run.is_below_minimum(row)}
    falls = [move for move in short if move < 0]
    if not falls or 0 in short:
        return ""
    row, show = short[max(falls)], report.show
    return report.say(
        "capital.appreciation",
        pair=f"{row['currency']}/{show.currency}",
        rate=show.rate(row["rate"]),
        move=show.level(row["depreciation"]),
        ratio=show.percent(row["ratio"]),
    )


def _scope(report: Report, is_on_path: bool) -> Iterator[str]:
    run, say = report.run, report.say
    if not report.has_loans:
        yield say("capital.without_borrowers")
    if is_on_path and run.row(DEFAULT_SENSITIVITY, source="assumed"):
        yield say("capital.assumed_response")
    if row := run.row(MISMATCH_TOLERANCES, tolerance_source="assumed"):
        yield say("capital.assumed", share=report.show.percent(row["share"], 1))


def _place(report: Report, row: Row) -> dict[str, str]:
    show = report.show
    return {
        "pair": f"{row['currency']}/{show.currency}",
        "rate": show.rate(row["rate"]),
        "spot": show.rate(row["spot"]),
        "move": show.percent(row["depreciation"], 1),
    }
