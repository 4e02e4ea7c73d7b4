"""`report.html`: one file with no script, and nothing to fetch."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..answers import answers
from ..identity import version_notice
from ..report import Report
from ..stored_run import Row
from . import (
    capital,
    credit,
    crisis,
    expected,
    hedges,
    largest,
    limits,
    market,
    mismatch,
    provenance,
    provisions,
    segments,
    trends,
    views,
)
from .blocks import Section

_SECTIONS = (
    expected.build,
    segments.build,
    limits.build,
    capital.build,
    provisions.build,
    mismatch.build,
    market.build,
    credit.build,
    crisis.build,
    hedges.build,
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
_READ_ON = {
    "standing": "capital",
    "lowest": "expected",
    "capital": "capital",
    "cause": "segments",
    "limits": "limits",
    "checks": "checks",
    "changes": "changes",
}
"""The section that each answer links to."""
_FROM_HISTORY = ("capital", "mismatch", "market", "crisis", "hedges")


@dataclass(frozen=True)
class Headline:
    name: str
    title: str
    value: str
    change: str


def page(report: Report) -> str:
    run = report.run
    sections = [_warned(report, section) for build in _SECTIONS if (section := build(report))]
    anchors = {section.anchor for section in sections}
    return _template().render(
        language=report.language,
        say=report.say,
        run=run.manifest,
        bank=run.setting("bank", "name"),
        currency=report.show.currency,
        day=report.show.day(run.manifest.as_of, "long_day"),
        notice=version_notice(report),
        answers=answers(report),
        views=views.side_by_side(report),
        headlines=[headline for name in _HEADLINES if (headline := _headline(report, name))],
        sections=sections,
        links={name: anchor for name, anchor in _READ_ON.items() if anchor in anchors},
    )


def _warned(report: Report, section: Section) -> Section:
    if section.anchor in _FROM_HISTORY and report.run.has_unfit_history:
        return replace(section, warning=report.say("page.unfit_history"))
    return section


def _headline(report: Report, name: str) -> Headline | None:
    if (figure := report.headline(name)) is None:
        return None
    value = report.figure_amount(figure, figure["value"])
    return Headline(name, report.figure_name(name), value, _movement(report, figure))


def _movement(report: Report, figure: Row) -> str:
    if report.previous is None:
        return ""
    since = report.show.day(report.previous.manifest.as_of, "short_day")
    if (change := report.change(figure)) is not None:
        return report.say("page.since", change=report.difference(change, figure["unit"]), day=since)
    return report.say("page.redefined", day=since) if report.is_redefined(figure["name"]) else ""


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
