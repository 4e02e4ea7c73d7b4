"""The bank's own FX position: VaR, its backtest and its capital charge."""

from collections.abc import Iterator

from ...warehouse.tables.capital import FX_CAPITAL, NEUTRAL_POSITION
from ...warehouse.tables.market import BACKTEST, BACKTEST_SUMMARY, FX_VAR, POSITIONS
from ...warehouse.tables.volatility import GARCH, VOLATILITY
from ..report import Report
from ..stored_run import Row
from .axes import date_axis, money_axis
from .blocks import Block, Notes, Section, Table, section
from .charts import LineChart, Series
from .ratio_distribution import ratio_distribution
from .tables import stored_table

_ESTIMATORS = ("sma", "ewma", "garch", "stressed")


def build(report: Report) -> Section | None:
    return section(
        "market",
        report.say("market.title"),
        _lead(report),
        _backtest(report),
        _var(report),
        _positions(report),
        ratio_distribution(report),
        _volatility(report),
        _garch(report),
        _capital(report),
    )


def _lead(report: Report) -> Iterator[str]:
    run, say, show = report.run, report.say, report.show
    method, days = run.setting("market", "method"), run.setting("market", "horizon_days")
    if row := run.row(FX_VAR, method=method, horizon_days=days):
        yield say(
            "market.lead",
            days,
            var=show.money(row["var"]),
            es=show.money(row["es"]),
            confidence=show.level(row["confidence"]),
            method=say.term("method", method),
        )
    if pegged := run.rows(VOLATILITY, method="sma", status="pegged"):
        currencies = say.listed([row["currency"] for row in pegged])
        yield say("market.pegged", len(pegged), currencies=currencies)


def _backtest(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    summary = run.row(BACKTEST_SUMMARY, method=run.setting("market", "method"))
    if summary is None:
        return
    title = say("market.backtest", method=say.term("method", summary["method"]))
    if not (rows := run.rows(BACKTEST, method=summary["method"])):
        yield Notes(title, [*_verdict(report, summary), say("market.pruned")], is_wide=False)
        return
    rows.sort(key=lambda row: row["date"])
    losses, var = (
        [(row["date"].toordinal(), row[name]) for row in rows] for name in ("loss", "var")
    )
    passed = [loss for loss, row in zip(losses, rows, strict=True) if row["exception"]]
    yield LineChart(
        "backtest",
        title,
        date_axis(say("page.date"), (row["date"] for row in rows), show),
        money_axis(say("market.loss_axis"), [0, *(y for _, y in losses + var)], show),
        [
            Series(say("market.daily_loss"), losses, "sticks"),
            Series(say("market.daily_var"), var),
            Series(say("market.exception"), passed, "marks"),
        ],
        note=" ".join(_verdict(report, summary)),
    )


def _verdict(report: Report, summary: Row) -> Iterator[str]:
    say = report.say
    yield say("market.exceptions", summary["exceptions"], days=summary["observations"])
    if summary["zone"] is None:
        yield say("market.no_zone")
    else:
        yield say("market.zone", zone=say.term("zone", summary["zone"]).lower())
    if summary["provisional"]:
        yield say("market.provisional")


def _var(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    days, rows = run.setting("market", "horizon_days"), []
    for row in run.rows(FX_VAR, horizon_days=days):
        tested = run.row(BACKTEST_SUMMARY, method=row["method"]) or {}
        zone = say.term("zone", tested.get("zone"))
        exceptions = show.number(tested.get("exceptions"))
        rows.append(row | {"backtest": f"{exceptions} · {zone}" if zone else exceptions})
    title = say("market.var", days, confidence=show.level(run.setting("market", "confidence")))
    errors = [
        say("market.error", method=say.term("method", row["method"]), error=show.money(error))
        for row in rows
        if (error := row["standard_error"]) is not None
    ]
    yield from stored_table(report, title, FX_VAR, rows, "method var es backtest", " ".join(errors))


def _positions(report: Report) -> Iterator[Block]:
    run, say = report.run, report.say
    rows = sorted(run.rows(POSITIONS), key=lambda row: -abs(row["net"]))
    yield from stored_table(
        report,
        say("market.positions"),
        POSITIONS,
        rows,
        "currency spot net_ccy net",
        say("market.positions_note"),
    )
    foreign = {row["currency"] for row in rows}
    yield from stored_table(
        report,
        say("market.neutral"),
        NEUTRAL_POSITION,
        [
            row
            for row in run.rows(NEUTRAL_POSITION, target="adequacy")
            if row["currency"] in foreign
        ],
        "currency actual neutral gap",
        say("market.neutral_note"),
    )


def _volatility(report: Report) -> Iterator[Block]:
    run, say = report.run, report.say
    annual = {(row["currency"], row["method"]): row["annual"] for row in run.rows(VOLATILITY)}
    estimated = dict.fromkeys(currency for currency, _ in annual)
    held = [row["currency"] for row in run.rows(POSITIONS) if row["currency"] in estimated]
    if currencies := held or list(estimated):
        yield Table(
            say("market.volatility"),
            [
                say.column(VOLATILITY.name, "currency"),
                *(say.term("method", method) for method in _ESTIMATORS),
            ],
            [
                [name, *(report.show.percent(annual.get((name, how))) for how in _ESTIMATORS)]
                for name in currencies
            ],
        )


def _garch(report: Report) -> Iterator[Block]:
    say, number, names = report.say, report.show.number, ("alpha", "beta")
    rows = [
        [
            row["currency"],
            *(f"{number(row[name], 3)} ± {number(row[f'{name}_error'], 3)}" for name in names),
            number(row["observations"]),
        ]
        for row in report.run.rows(GARCH)
        if row["alpha_error"] is not None
    ]
    if rows:
        header = [say.column(GARCH.name, name) for name in ("currency", *names, "observations")]
        yield Table(say("market.garch"), header, rows, note=say("market.garch_note"))


def _capital(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(FX_CAPITAL)
    method = say.term("method", report.run.setting("capital", "method"))
    assumed = [
        f"{say.term('method', row['method'])}: {report.stored(row['assumed'])}."
        for row in rows
        if row["assumed"]
    ]
    note = " ".join([say("market.charges_note", method=method), *assumed])
    yield from stored_table(report, say("market.charges"), FX_CAPITAL, rows, "method charge", note)
