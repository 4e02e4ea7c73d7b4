"""Print the figures of crisis-sizes.md.

    python docs/studies/crisis_sizes.py FOLDER

FOLDER holds gem_usd_cpi_monthly.csv.gz: the monthly exchange rates and consumer prices of the
World Bank's Global Economic Monitor, as the columns date, country, usd_rate and cpi.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

FIRST_YEAR, LEAST_RISE, MOST_INFLATION = 1994, 0.3, 0.2
NOT_MARKETS = ["Myanmar", "Samoa"]  # an official rate that caught up, and a splice


def windows(folder: Path) -> pd.DataFrame:
    """Return the log changes of each twelve months that began with low inflation."""
    rows = pd.read_csv(folder / "gem_usd_cpi_monthly.csv.gz", parse_dates=["date"])
    logs = rows.pivot(index="date", columns="country").asfreq("ME").apply(np.log)
    rate, prices = logs["usd_rate"], logs["cpi"]
    changes = {
        "inflation": prices.diff(12),
        "rise": rate.shift(-12) - rate,
        "prices": prices.shift(-12) - prices,
    }
    rows = pd.DataFrame({name: change.stack() for name, change in changes.items()})
    rows = rows.dropna(subset=["inflation", "rise"]).reset_index()
    return rows[
        (rows["date"] >= f"{FIRST_YEAR - 1}-12") & (rows["inflation"] < np.log1p(MOST_INFLATION))
    ]


def episodes(rows: pd.DataFrame) -> pd.DataFrame:
    """Take the largest rise, drop its country's windows that overlap it, and repeat."""
    left = rows[rows["rise"] > np.log1p(LEAST_RISE)].sort_values("rise", ascending=False)
    taken = []
    while len(left):
        largest = left.iloc[0]
        taken.append(left.index[0])
        overlaps = (left["date"] - largest["date"]).abs() < pd.Timedelta(days=360)
        left = left[~(overlaps & (left["country"] == largest["country"]))]
    return rows.loc[taken]


def main(folder: Path) -> None:
    every = windows(folder)
    markets = every[~every["country"].isin(NOT_MARKETS)]
    print(
        "| windows | country-years | episodes | a year | mean excess | median rise | pass-through |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, rows, windows_a_year in (
        ("from any month", every, 12),
        (f"the same, without {' and '.join(NOT_MARKETS)}", markets, 12),
        ("calendar years only", every[every["date"].dt.month == 12], 1),
    ):
        found, years = episodes(rows), len(rows) / windows_a_year
        rise = found["rise"]
        print(
            f"| {name} | {years:,.0f} | {len(found)} | {len(found) / years:.1%} "
            f"| {rise.mean() - np.log1p(LEAST_RISE):.2f} | {np.expm1(rise.median()):.0%} "
            f"| {(found['prices'] / rise).median():.2f} |"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
