"""How low does the ratio go in the scenarios? The expected view leads, beside the other two."""

from collections.abc import Iterator

from ...settings.sections.stress import BASE_SCENARIO
from ...warehouse.tables.expected import CAPITAL_PLAN
from ..loan_book import has_grave_defaults
from ..low_point import LowPoint, low_point
from ..report import Report
from ..stored_run import is_below
from ..views import view_ratios
from .reply import Reply, paragraph, some


def reply(report: Report) -> Reply | None:
    run, say = report.run, report.say
    if (low := low_point(run)) is None:
        return None
    leading, *others = views = view_ratios(run)
    failing, shocks = _failing(report), len(views[leading].keys() - {BASE_SCENARIO})
    doubts, outcome = [*_doubts(report, low)], []
    if names := failing[leading]:
        outcome.append(say("lowest.failed", len(names), all=shocks, names=some(report, names)))
    if amount := max((row["shortfall"] for row in run.rows(CAPITAL_PLAN)), default=0):
        outcome.append(say("lowest.short", amount=report.show.money(amount)))
    beside = [say(f"lowest.{view}", len(failing[view])) for view in others if failing[view]]
    is_safe = not (doubts or outcome or beside)
    if is_safe and shocks:
        outcome = [say("lowest.passed", shocks)]
    tone = "good" if is_safe and report.has_loans else "caution"
    if is_below(views[leading].get(BASE_SCENARIO), run.setting("bank", "minimum_ratio")):
        tone = "bad"
    details = (doubts, outcome, [_range(report, low), *beside])
    return Reply(tone, _verdict(report, low), [*map(paragraph, details)])


def any_scenario_fails(report: Report) -> bool:
    return any(_failing(report).values())


def _verdict(report: Report, low: LowPoint) -> str:
    key = "never_falls" if low.month == 0 else "on_a_path"
    if low.month is None:
        key = "at_once" if report.has_loans else "without_loans"
    ratio, scenario = report.show.percent(low.ratio), report.scenario_in_text(low.scenario)
    return report.say(f"lowest.{key}", ratio=ratio, scenario=scenario, month=low.month)


def _range(report: Report, low: LowPoint) -> str:
    plan = report.run.row(CAPITAL_PLAN, scenario=low.scenario) or {}
    ends = [
        plan[it] for it in ("lowest_ratio_severe", "lowest_ratio_mild") if plan.get(it) is not None
    ]
    written = [*dict.fromkeys(report.show.percent(end, 1) for end in sorted(ends))]
    return report.say("lowest.range", low=written[0], high=written[1]) if written[1:] else ""


def _failing(report: Report) -> dict[str, list[str]]:
    """Name each view's stress scenarios that are below the minimum."""
    minimum = report.run.setting("bank", "minimum_ratio")
    return {
        view: [
            report.scenario_in_text(name)
            for name, ratio in ratios.items()
            if name != BASE_SCENARIO and is_below(ratio, minimum)
        ]
        for view, ratios in view_ratios(report.run).items()
    }


def _doubts(report: Report, low: LowPoint) -> Iterator[str]:
    run, say = report.run, report.say
    if low.month is None and has_grave_defaults(run):
        yield say("lowest.without_defaults")
    computed = {name for ratios in view_ratios(run).values() for name in ratios}
    wanted = (scenario["name"] for scenario in run.manifest.settings["stress"])
    if missing := [report.scenario_in_text(name) for name in wanted if name not in computed]:
        yield say("lowest.missing", names=some(report, missing))
