from ...warehouse.tables.capital import FX_CAPITAL
from ...warehouse.tables.market import BACKTEST_SUMMARY, FX_VAR, POSITIONS
from ..stored_run import StoredRun


def lines(run: StoredRun) -> list[str]:
    return [*_var(run), *_positions(run), *_backtest(run), *_charges(run)]


def _var(run: StoredRun) -> list[str]:
    method, days = run.setting("market", "method"), run.setting("market", "horizon_days")
    stressed = run.money(run.total(FX_VAR, "var", method="stressed", horizon_days=days))
    return [
        f"VaR {run.money(row['var'])} ({method}, {row['confidence'] * 100:g}%, {days}-day); "
        f"ES {run.money(row['es'])}; stressed VaR {stressed}"
        for row in run.rows(FX_VAR, method=method, horizon_days=days)
    ]


def _positions(run: StoredRun) -> list[str]:
    rows = sorted(run.rows(POSITIONS), key=lambda row: -abs(row["net"]))
    amounts = ", ".join(run.money(row["net_ccy"], row["currency"]) for row in rows)
    return [f"Position: {amounts}"] if rows else []


def _backtest(run: StoredRun) -> list[str]:
    return [
        f"Backtest: VaR was exceeded on {row['exceptions']} of {row['observations']} days; "
        + (f"{row['zone']} zone" if row["zone"] else "too few for a zone")
        + (", provisional" if row["zone"] and row["provisional"] else "")
        for row in run.rows(BACKTEST_SUMMARY, method=run.setting("market", "method"))
    ]


def _charges(run: StoredRun) -> list[str]:
    shown = (run.setting("capital", "method"), "regulatory_var", "internal_model")
    amounts = [
        f"{method} {run.money(row['charge'])}{' (provisional)' if row['assumed'] else ''}"
        for method in shown
        for row in run.rows(FX_CAPITAL, method=method)
    ]
    return [f"Capital charge: {'; '.join(amounts)}"] if amounts else []
