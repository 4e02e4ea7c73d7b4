"""Credit risk: migration, the book's loss and its concentration."""

from collections.abc import Iterator

from ...warehouse.tables.credit import (
    CONCENTRATION,
    CREDIT_BOOK,
    CREDIT_LOSS,
    MIGRATION,
    RATING_PD,
    SECTOR_LGD,
    SEGMENT_PD,
)
from ..language.formats import MoneyScale
from ..report import Report
from ..stored_run import Row
from .blocks import Block, Section, section
from .charts import BarChart, HeatMap
from .tables import stored_table

_BUCKETS = 10


def build(report: Report) -> Section | None:
    return section(
        "credit",
        report.say("credit.title"),
        _lead(report),
        _migration(report),
        _ratings(report),
        _recoveries(report),
        _losses(report),
        _concentration(report),
    )


def _lead(report: Report) -> Iterator[str]:
    run, say, show = report.run, report.say, report.show
    if run.rows(CREDIT_BOOK):
        yield say(
            "credit.lead",
            performing=show.money(run.total(CREDIT_BOOK, "exposure", status="performing")),
            defaulted=show.money(run.total(CREDIT_BOOK, "exposure", status="default")),
        )
    for book in _buckets(report, "book"):
        yield say(
            "credit.concentrated",
            few=show.number(book["borrowers_to_60"]),
            all=show.number(book["borrowers"]),
            largest=show.money(book["largest_exposure"]),
        )
        if book["obligor_limit"] is not None:
            yield say("credit.limit", limit=show.money(book["obligor_limit"]))


def _migration(report: Report) -> Iterator[Block]:
    say = report.say
    rows = report.run.rows(MIGRATION, method="duration", horizon_months=12)
    chances = {(row["from_rating"], row["to_rating"]): row["probability"] for row in rows}
    if not chances:
        return
    starts, ends = (list(dict.fromkeys(ratings)) for ratings in zip(*chances, strict=True))
    yield HeatMap(
        "migration",
        say("credit.migration"),
        say("credit.migration_unit"),
        say("credit.from_to"),
        ends,
        [(start, [chances.get((start, end)) for end in ends]) for start in starts],
        lambda chance: report.show.number(None if chance is None else 100 * chance, 1),
        note=say("credit.migration_note"),
    )


def _ratings(report: Report) -> Iterator[Block]:
    rows, title = report.run.rows(RATING_PD), report.say("credit.pds")
    yield from stored_table(report, title, RATING_PD, rows, "rating pd pd_source")
    cells = sorted(report.run.rows(SEGMENT_PD), key=lambda row: -row["expected_defaults"])
    notes = [report.say("credit.segments_note")]
    if len(cells) > _BUCKETS:
        notes.append(report.say("page.largest_only", _BUCKETS))
    title, names = report.say("credit.segments"), " ".join(SEGMENT_PD.names)
    yield from stored_table(report, title, SEGMENT_PD, cells[:_BUCKETS], names, " ".join(notes))


def _recoveries(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.largest(SECTOR_LGD, "exposure", _BUCKETS)
    if any(row["sector_lgd"] is not None for row in rows):
        notes = [say("credit.recoveries_note")]
        if report.run.count(SECTOR_LGD) > _BUCKETS:
            notes.append(say("page.largest_only", _BUCKETS))
        title, names = say("credit.recoveries"), " ".join(SECTOR_LGD.names)
        yield from stored_table(
            report, title, SECTOR_LGD, rows, names, " ".join(notes), is_wide=True, stacks=True
        )


def _losses(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(CREDIT_LOSS)
    confidence = max((row["confidence"] for row in rows), default=None)
    rows = [row for row in rows if row["confidence"] == confidence]
    notes = [
        f"{say.term('model', row['model'])}: {report.stored(row['note'])}."
        for row in rows
        if row["note"]
    ]
    yield from stored_table(
        report,
        say("credit.losses", confidence=report.show.level(confidence)),
        CREDIT_LOSS,
        rows,
        "model expected_loss var es capital standard_error",
        " ".join(notes),
        is_wide=True,
        stacks=True,
    )


def _concentration(report: Report) -> Iterator[Block]:
    say = report.say
    cuts = ((cut, _buckets(report, cut)) for cut in ("sector", "segment", "region"))
    dimension, buckets = next(
        ((cut, rows) for cut, rows in cuts if len(rows) > 1),
        ("currency", _buckets(report, "currency")),
    )
    if not buckets:
        return
    shown, cut = buckets[:_BUCKETS], say.term("dimension", dimension).lower()
    scale = MoneyScale.fitting(report.show, (row["exposure"] for row in shown))
    yield BarChart(
        "concentration",
        say("credit.concentration", dimension=cut),
        scale.unit,
        [say.column(CONCENTRATION.name, name) for name in ("exposure", "largest_exposure")],
        [
            (say.term("bucket", row["bucket"]), [row["exposure"], row["largest_exposure"]])
            for row in shown
        ],
        scale,
        note=say("page.largest_only", _BUCKETS) if len(buckets) > _BUCKETS else "",
    )
    book = [row | {"bucket": say("credit.whole_book")} for row in _buckets(report, "book")]
    yield from stored_table(
        report,
        say("credit.indices", dimension=cut),
        CONCENTRATION,
        book + shown,
        "bucket borrowers herfindahl min_capital_ratio obligor_limit",
        say("credit.indices_note", confidence=report.show.level(shown[0]["confidence"])),
    )


def _buckets(report: Report, dimension: str) -> list[Row]:
    """Return those with exposure, largest first, at the confidence that sets the limits."""
    rows = report.run.rows(CONCENTRATION, dimension=dimension)
    confidence = min((row["confidence"] for row in rows), default=None)
    rows = [row for row in rows if row["confidence"] == confidence and row["exposure"]]
    return sorted(rows, key=lambda row: -row["exposure"])
