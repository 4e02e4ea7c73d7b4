"""`report.html`: one file with no script, and nothing to fetch."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..answers import answers
from ..identity import version_notice
from ..report import Report
from . import capital, credit, crisis, largest, limits, market, mismatch, provenance, trends

_SECTIONS = (
    limits.build,
    capital.build,
    mismatch.build,
    market.build,
    credit.build,
    crisis.build,
    crisis.hedges,
    largest.build,
    limits.changes,
    trends.build,
    provenance.assumed,
    provenance.skipped,
    provenance.checks,
    provenance.run_identity,
)
_HEADLINES = (
    "capital_ratio_reported",
    "capital_ratio_base",
    "depreciation_to_minimum",
    "mismatch_value",
    "fx_var",
    "economic_capital",
)


@dataclass(frozen=True)
class Headline:
    name: str
    title: str
    value: str
    change: str


def page(report: Report) -> str:
    run = report.run
    sections = [section for build in _SECTIONS if (section := build(report))]
    return _template().render(
        language=report.language,
        say=report.say,
        run=run.manifest,
        bank=run.setting("bank", "name"),
        currency=report.show.currency,
        day=report.show.day(run.manifest.as_of, "long_day"),
        notice=version_notice(report),
        answers=answers(report),
        headlines=[headline for name in _HEADLINES if (headline := _headline(report, name))],
        sections=sections,
        anchors=[section.anchor for section in sections],
    )


def _headline(report: Report, name: str) -> Headline | None:
    run, say, show = report.run, report.say, report.show
    if (figure := report.headline(name)) is None:
        return None
    title, change = report.figure_name(name), report.change(figure)
    if name == "fx_var":
        level = show.level(run.setting("market", "confidence"))
        title = say(
            "page.var_title", run.setting("market", "horizon_days"), name=title, level=level
        )
    elif name == "economic_capital":
        level = show.level(max(run.setting("crisis", "confidence")))
        title = say("page.yearly_title", name=title, level=level)
    moved = ""
    if change is not None and report.previous:
        since = show.day(report.previous.manifest.as_of, "short_day")
        moved = say("page.since", change=report.difference(change, figure["unit"]), day=since)
    return Headline(name, title, report.figure_amount(figure, figure["value"]), moved)


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html.jinja")
