"""Print the tables of defaults-after-devaluations.md.

    python docs/studies/defaults_after_devaluations.py FOLDER

FOLDER holds these files, at any depth. The first four are as the econuy package exports them.

- econuy_uy_bank_credit_by_currency.csv: Uruguay's current and overdue bank loans;
- econuy_usduyu_monthly.csv: pesos per dollar, at each month's end;
- econuy_uy_cpi.csv: Uruguay's consumer prices;
- econuy_usduyu_cable_2000-2021.csv: the daily interbank rate;
- peru_overdue_by_bank_currency.csv: `date, bank, currency, overdue_share`, from the SBS's form
  B-2401, with the currencies PEN and USD, and the total as the bank `System`;
- peru_usd_cpi_monthly.csv: `date, usd_rate, cpi`, from the World Bank's Global Economic Monitor.

Monthly dates are month ends.
"""

import io
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import matched_bank
import numpy as np
import pandas as pd
from overdue_histories import History, peru, uruguay
from scipy.special import ndtri

from descalce.models.expected import (
    ProblemLoans,
    Sensitivities,
    backtest,
    fit_sensitivities,
    sensitivities_by_month,
)
from descalce.models.mismatch.payoff import breakeven_rate, earner_legs

LOANS, HORIZONS = ("local", "foreign"), (12, 24)
WINDOW = ["loans", "months", "start_date"]
VIEWS = {
    "defaults": "defaults",
    "fit": "fit",
    "lost": "option: lost",
    "past": "option: past strike",
}
PINNED = "[response]\ngeneral = 1\nmismatch = 2\n"
TOLERANCES = np.array([0.0, 0.2, 0.6])
# The option view can put every loan in default, which is infinite on the probit scale.
HIGHEST_SHARE = 0.999
FEWEST_WINDOWS = 24
EPISODES = {
    "Uruguay": (("1999-12", 24), ("2001-12", 12), ("2001-12", 24),
                ("2004-12", 24), ("2013-12", 24), ("2017-12", 24)),
    "Peru": (("2013-12", 24), ("2015-12", 24), ("2019-12", 24), ("2021-12", 24)),
}  # fmt: skip
Row = dict[str, object]


def descalce(workspace: Path, *arguments: str) -> str:
    command = [Path(sys.executable).with_name("descalce"), *arguments, "-w", workspace]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def by_commands(history: History) -> pd.DataFrame:
    """Return every window of a country's daily run, with the sensitivities fitted and pinned."""
    months, local = history.months.rename_axis("date"), history.currency
    names = {"local": local, "foreign": "USD"}
    shares = months[list(LOANS)].rename(columns=names).rename_axis(columns="currency")
    inputs = {
        "fx": months["rate"].to_frame().assign(base="USD", quote=local),
        "indices": months["prices"].to_frame("value").assign(currency=local),
        "problem_loans": shares.stack().dropna().to_frame("share"),
    }
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder)
        for dataset, rows in inputs.items():
            (workspace / "inbox" / dataset).mkdir(parents=True)
            rows.to_csv(workspace / "inbox" / dataset / f"{dataset}.csv")
        for view, settings in {"fit": "", "defaults": PINNED}.items():
            (workspace / "descalce.toml").write_text(f'[bank]\ncurrency = "{local}"\n{settings}')
            descalce(workspace, "run", "--as-of", f"{months.index[-1]:%F}")
            text = descalce(workspace, "sql", "FROM results.default_backtest", "--csv")
            rows = pd.read_csv(io.StringIO(text), parse_dates=["start_date"])
            rows["loans"] = np.where(rows["currency"] == local, *LOANS)
            runs[view] = rows.set_index(WINDOW).sort_index()
    came = runs["fit"][["start_share", "observed"]]
    return came.assign(**{view: rows["predicted"] for view, rows in runs.items()})


def as_model(months: pd.DataFrame) -> ProblemLoans:
    return ProblemLoans([months[loans] for loans in LOANS], months["prices"], [months["rate"]])


def by_models(history: History) -> pd.DataFrame:
    """Return the same as `by_commands`, without a workspace."""
    series, parts = as_model(history.months), []
    known = sensitivities_by_month(series)
    for months in HORIZONS:
        fitted = backtest(series, months, known)
        columns = {
            "loans": np.take(LOANS, fitted.currency),
            "months": months,
            "start_date": history.months.index[fitted.start],
            "start_share": fitted.start_share,
            "observed": fitted.observed,
            "fit": fitted.predicted,
            "defaults": backtest(series, months, Sensitivities()).predicted,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).set_index(WINDOW).sort_index()


def with_option_view(windows: pd.DataFrame, history: History) -> pd.DataFrame:
    """Add the performing loans' share that is lost, or past its strike, at each window's end."""
    real = history.months["rate"] / history.months["prices"]
    rises = {months: real.shift(-months) / real for months in HORIZONS}
    put = np.zeros(TOLERANCES.size, bool)
    strikes = breakeven_rate(np.ones(put.size), TOLERANCES, put)
    legs = earner_legs(np.arange(put.size), strikes, put).scaled(1 / put.size)
    # A local loan to a local earner carries no option, so no move reaches it.
    ends = [
        rises[months][start] if loans == "foreign" else 1.0
        for loans, months, start in windows.index
    ]
    added = {
        "lost": [legs.lost(end).sum() / end for end in ends],
        "past": [legs.past_strike(end).sum() for end in ends],
    }
    start = windows["start_share"]
    return windows.assign(**{view: start + (1 - start) * added[view] for view in added})


def error_ratios(windows: pd.DataFrame) -> pd.Series:
    """Return each view's root mean square probit error, over that of no change."""
    guesses = ndtri(windows[["start_share", *VIEWS]].clip(upper=HIGHEST_SHARE))
    errors = guesses.sub(ndtri(windows["observed"]), axis=0).pow(2).mean() ** 0.5
    return (errors[list(VIEWS)] / errors["start_share"]).rename(VIEWS)


def errors(countries: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for loans in reversed(LOANS):
        for name, windows in countries.items():
            for months in HORIZONS:
                its = windows.loc[loans, months]
                labels = {"loans": f"{name}, {loans}", "months": months, "windows": len(its)}
                yield labels | error_ratios(its).to_dict()


def errors_by_period(countries: dict[str, pd.DataFrame]) -> Iterator[Row]:
    periods = {
        "Uruguay": (("1998", "2002"), ("2003", "2012"), ("2013", "2018")),
        "Peru": (("2010", "2015"), ("2016", "2022")),
    }
    for name, windows in countries.items():
        for first, last in periods[name]:
            its = windows.loc["foreign", 24].loc[first:last]
            labels = {"starts": f"{name}, {first} to {last}", "windows": len(its)}
            yield labels | error_ratios(its).to_dict()


def episodes(countries: dict[str, pd.DataFrame]) -> Iterator[Row]:
    names = {"start_share": "start", "observed": "came"} | VIEWS
    for name, windows in countries.items():
        its = windows.loc["foreign", 24]
        missed = (ndtri(its["defaults"]) - ndtri(its["observed"])).abs()
        worst = (f"{missed.idxmax():%Y-%m}", 24)
        for month, months in sorted({*EPISODES[name], worst}):
            shares = windows.loc["foreign", months].loc[month].iloc[0]
            mark = ", the worst" if (month, months) == worst else ""
            cells = {label: f"{shares[column]:.1%}" for column, label in names.items()}
            yield {"from": f"{name}, {month}{mark}", "months": months} | cells


def learned(histories: Iterable[History]) -> Iterator[Row]:
    """Fit to histories that are cut off at a date, so that nothing later can be seen."""
    dates = {
        "Uruguay": ("2001-12", "2003-12", "2020-06"),
        "Peru": ("2013-12", "2016-12", "2024-09"),
    }
    for history in histories:
        for month in dates[history.name]:
            fit = fit_sensitivities(as_model(history.months.loc[:month]))
            yield {"known in": f"{history.name}, {month}"} | {
                term: "{:.2f} ({:.2f} to {:.2f})".format(estimate.value, *estimate.interval)
                for term, estimate in vars(fit).items()
            }


def bank_errors(banks: Iterable[History]) -> Iterator[Row]:
    """Yield each bank's ratios over 24 months, then their medians and the count below 1."""
    ratios, counts = {}, {}
    for bank in banks:
        windows = with_option_view(by_models(bank), bank).query("months == 24")
        foreign, local = (windows.query(f"loans == '{loans}'") for loans in reversed(LOANS))
        counts[bank.name] = f"{len(foreign)}, {len(local)}"
        parts = (
            error_ratios(foreign),
            error_ratios(local)[["defaults", "fit"]].add_prefix("local: "),
        )
        ratios[bank.name] = pd.concat(
            part * (1 if len(its) >= FEWEST_WINDOWS else np.nan)
            for part, its in zip(parts, (foreign, local), strict=True)
        )
    table = pd.DataFrame(ratios).T
    for name, row in table.iterrows():
        yield {"bank": name, "windows": counts[name]} | row.to_dict()
    yield {"bank": "**median**", "windows": ""} | table.median().to_dict()
    better = {view: f"{(table[view] < 1).sum()} of {table[view].count()}" for view in table}
    yield {"bank": "**below 1**", "windows": ""} | better


def show(title: str, rows: Iterable[Row]) -> None:
    def cell(value: object) -> str:
        if isinstance(value, float):
            return "" if np.isnan(value) else f"{value:.2f}"
        return str(value)

    rows = list(rows)
    print(f"\n{title}\n\n| {' | '.join(rows[0])} |\n|---{'|--:' * (len(rows[0]) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(cell, row.values()))} |")


def main(data: Path) -> None:
    system, banks = peru(data)
    histories, countries = (uruguay(data), system), {}
    for history in histories:
        windows = by_commands(history)
        # The banks' figures skip the commands, so the two ways must agree.
        pd.testing.assert_frame_equal(
            windows, by_models(history), check_index_type=False, rtol=1e-6
        )
        countries[history.name] = with_option_view(windows, history)
    show("The two systems", errors(countries))
    show("By period", errors_by_period(countries))
    show("Hits and misses", episodes(countries))
    show("What the fit knew", learned(histories))
    show("Peru's banks", bank_errors(banks))
    show("A matched bank", matched_bank.months(data))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
