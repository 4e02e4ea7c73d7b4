"""The currency mismatch: the hidden position, break-even rates and provisions."""

from collections.abc import Iterator

from ...warehouse.tables.mismatch import (
    BOOK_TIE_OUT,
    BREAKEVEN_CURVE,
    HIDDEN_POSITION,
    MISMATCH,
    MISMATCH_PROVISIONS,
    MISMATCH_TOLERANCES,
    STATUSES,
    TERMS,
)
from ..language.formats import MoneyScale
from ..report import Report
from .axes import number_axis, percent_axis, trimmed
from .blocks import Block, Section, section
from .by_tolerance import loss_by_tolerance
from .charts import BarChart, LineChart, Series
from .tables import stored_table, summed

_CURVES, _CURRENCIES = 2, 8


def build(report: Report) -> Section | None:
    return section(
        "mismatch",
        report.say("mismatch.title"),
        _lead(report),
        _positions(report),
        _provisions(report),
        _break_even(report),
        _tables(report),
        loss_by_tolerance(report),
    )


def _lead(report: Report) -> Iterator[str]:
    run, say, show = report.run, report.say, report.show
    loans, exposure, value, equal_rates, provision = (
        run.total(MISMATCH_PROVISIONS, column)
        for column in ("loans", "exposure", "value", "value_equal_rates", "provision")
    )
    if exposure:
        yield say(
            "mismatch.lead",
            int(loans),
            exposure=show.money(exposure),
            share=show.percent(exposure / run.total(BOOK_TIE_OUT, "exposure"), 0),
        )
        yield say(
            "mismatch.worth",
            value=show.money(value),
            model=say.term("model", run.setting("mismatch", "model")),
            provision=show.money(provision),
            equal_rates=show.money(equal_rates),
        )
    elif MISMATCH_PROVISIONS.name in run.manifest.files:
        yield say("mismatch.none")
    else:
        yield say("mismatch.not_valued")


def _positions(report: Report) -> Iterator[Block]:
    say, groups = report.say, []
    for row in report.run.rows(HIDDEN_POSITION):
        reported, hidden = row["reported"], row["hidden"]
        groups.append(
            (row["currency"], [reported, hidden, None if reported is None else reported + hidden])
        )
    if not groups:
        return
    groups.sort(key=lambda group: -max(abs(value or 0) for value in group[1]))
    scale = MoneyScale.fitting(report.show, (value for _, values in groups for value in values))
    more = [say("page.largest_only", _CURRENCIES)] if len(groups) > _CURRENCIES else []
    yield BarChart(
        "hidden-position",
        say("mismatch.positions"),
        scale.unit,
        [say("mismatch.reported"), say("mismatch.hidden"), say("mismatch.total")],
        groups[:_CURRENCIES],
        scale,
        note=" ".join([say("mismatch.positions_note"), *more]),
    )


def _provisions(report: Report) -> Iterator[Block]:
    say, scale_order = report.say, report.run.setting("credit", "ratings")
    rows = summed(report.run.rows(MISMATCH_PROVISIONS), "rating", "value provision")
    if not rows:
        return
    places = {rating: at for at, rating in enumerate(scale_order)}
    rows.sort(key=lambda row: places.get(row["rating"], len(places)))
    scale = MoneyScale.fitting(report.show, (max(row["value"], row["provision"]) for row in rows))
    yield BarChart(
        "provisions",
        say("mismatch.provisions"),
        scale.unit,
        [say.column(MISMATCH_PROVISIONS.name, name) for name in ("provision", "value")],
        [(row["rating"], [row["provision"], row["value"]]) for row in rows],
        scale,
    )


def _break_even(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    sizes = summed(run.rows(BREAKEVEN_CURVE), "risk_currency", "exposure")
    for size in sorted(sizes, key=lambda row: -row["exposure"])[:_CURVES]:
        currency = size["risk_currency"]
        rows = run.rows(BREAKEVEN_CURVE, risk_currency=currency)
        points = sorted((row["rate"], row["share"]) for row in rows)
        rates = [rate for rate, _ in points]
        today = min(rows, key=lambda row: abs(row["depreciation"]))
        rate = say("page.rate_axis", local=show.currency, foreign=currency)
        label = say(
            "mismatch.today", rate=show.rate(today["rate"]), share=show.percent(today["share"], 1)
        )
        yield LineChart(
            "break-even",
            say("mismatch.break_even", currency=currency),
            trimmed(number_axis(rate, rates, show), rates),
            percent_axis(say("mismatch.past_strike", currency=currency), (0, 1), show),
            [
                Series(say("mismatch.past"), points),
                Series(label, [(today["rate"], 0), (today["rate"], 1)], "limit"),
            ],
            note=say("mismatch.break_even_note"),
        )


def _tables(report: Report) -> Iterator[Block]:
    run, say = report.run, report.say
    amounts = "exposure value provision total_loss required_capital"
    by_term = summed(run.rows(MISMATCH_PROVISIONS), "term", amounts)
    yield from stored_table(
        report,
        say("mismatch.by_term"),
        MISMATCH_PROVISIONS,
        sorted(by_term, key=lambda row: TERMS.index(row["term"])),
        f"term {amounts}",
        say(
            "mismatch.by_term_note",
            move=report.show.level(run.setting("mismatch", "total_loss_move")),
        ),
    )
    yield from stored_table(
        report,
        say("mismatch.tolerances"),
        MISMATCH_TOLERANCES,
        sorted(run.rows(MISMATCH_TOLERANCES), key=lambda row: -row["exposure"]),
        "tolerance_source loans exposure share value",
    )
    by_model = summed(run.rows(MISMATCH), "model", "value provision")
    yield from stored_table(
        report, say("mismatch.by_model"), MISMATCH, by_model, "model value provision"
    )
    amounts = "loans balance exposure provision"
    book = summed(run.rows(BOOK_TIE_OUT), "status", amounts)
    book.sort(key=lambda row: STATUSES.index(row["status"]))
    whole = summed([row | {"status": say("page.total")} for row in book], "status", amounts)
    yield from stored_table(
        report, say("mismatch.tie_out"), BOOK_TIE_OUT, book + whole, f"status {amounts}"
    )
