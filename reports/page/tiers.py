"""The tiers of capital against their minimums and buffers, today and in every view."""

from collections.abc import Iterator

from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS, CAPITAL_TIERS
from ...warehouse.tables.crisis import REVERSE_STRESS
from ...warehouse.tables.expected import CAPITAL_PLAN
from ..answers.tiers import where_reached
from ..report import Report
from ..stored_run import Row, is_below
from .blocks import Block, Flag, Table
from .tables import stored_table

_VIEWS = (
    ("expected", CAPITAL_PLAN, "lowest_{}_ratio"),
    ("option", CAPITAL_STRESS, "{}_ratio"),
    ("supervisor", CAPITAL_DOWNGRADE, "{}_ratio"),
)


def tier_blocks(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(CAPITAL_TIERS)
    narrow = [row for row in rows if row["tier"] != "capital"]
    note = say("tiers.note") if narrow else f"{say('tiers.note')} {say('tiers.not_given')}"
    names = " ".join(CAPITAL_TIERS.names)
    yield from stored_table(report, say("tiers.today"), CAPITAL_TIERS, rows, names, note, True)
    if narrow:
        yield _in_every_view(report, narrow)


def _in_every_view(report: Report, tiers: list[Row]) -> Table:
    run, say = report.run, report.say
    columns = [(*view, tier) for view in _VIEWS if run.rows(view[1]) for tier in tiers]

    def cells(scenario: str) -> Iterator[str | Flag]:
        for _, table, column, tier in columns:
            ratio = (run.row(table, scenario=scenario) or {}).get(column.format(tier["tier"]))
            is_short = tier["minimum"] is not None and is_below(ratio, tier["minimum"])
            written = report.show.percent(ratio)
            yield Flag(written, "bad") if is_short else written

    scenarios = [row["scenario"] for row in run.rows(CAPITAL_STRESS)]
    return Table(
        say("tiers.views"),
        [
            say.column(CAPITAL_STRESS.name, "scenario"),
            *(say(f"tiers.{it}", tier=say.term("tier", tier["tier"])) for it, *_, tier in columns),
        ],
        [[report.scenario(name), *cells(name)] for name in scenarios],
        note=" ".join([say("capital.scenarios_note"), *_breaches(report)]),
        is_wide=True,
        stacks=True,
    )


def _breaches(report: Report) -> Iterator[str]:
    for target in ("minimum_tiers_expected", "minimum_tiers", "buffers"):
        row = report.run.row(REVERSE_STRESS, target=target)
        if row and row["depreciation"] is not None:
            yield where_reached(report, f"tiers.{target}", row)
