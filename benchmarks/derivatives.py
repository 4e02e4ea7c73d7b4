"""The demo bank's daily run with 5,000 derivatives, beside the same run with none.

Each run is a process of its own, with a Prefect server up, on a new workspace: it reads the inbox,
and its content cache is empty. No two trades share their terms, and all are live on each of the
backtest's days. A small book is run first and not timed, so that compiled code is cached.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import server_up, timed_command

from descalce.demo.workspace import RUN_DATE, make_demo
from descalce.settings.workspace import Workspace

_SHARES = {"forward": 0.2, "european": 0.4, "american": 0.2, "barrier": 0.2}
_SPOTS = {"USD": 19.2, "EUR": 21.1}


def made_up_trades(count: int, american_barriers: float) -> pd.DataFrame:
    """Return trades on two currencies, with terms of a week to two years."""
    random = np.random.default_rng(5000)
    style = random.permutation(np.repeat([*_SHARES], [round(count * s) for s in _SHARES.values()]))
    count, is_option, has_barrier = len(style), style != "forward", style == "barrier"
    currency = pd.Series(random.choice([*_SPOTS], count, p=[0.8, 0.2]))
    spot = currency.map(_SPOTS)
    is_american = (style == "american") | has_barrier & (random.random(count) < american_barriers)
    barrier = spot * random.uniform(1.1, 1.4, count) ** random.choice([-1, 1], count)
    days = pd.to_timedelta(random.integers(7, 731, count), "D")
    return pd.DataFrame(
        {
            "trade_id": [f"T{number}" for number in range(count)],
            "kind": np.where(is_option, random.choice(["call", "put"], count), "forward"),
            "currency": currency,
            "notional": (random.lognormal(11, 1, count) * random.choice([-1, 1], count)).round(),
            "strike": (spot * random.uniform(0.85, 1.2, count)).round(4),
            "maturity_date": pd.Timestamp(RUN_DATE) + days,
            "volatility": np.where(is_option, random.uniform(0.08, 0.2, count).round(4), np.nan),
            "exercise": np.where(is_american, "american", ""),
            "barrier": barrier.round(4).where(has_barrier),
        }
    )


def make_bank(folder: Path, trades: pd.DataFrame | None) -> Path:
    """Make the demo, with these trades in place of its own at each month end."""
    make_demo(workspace := Workspace(folder))
    for file in (workspace.inbox / "derivatives").iterdir():
        if trades is None:
            file.unlink()
        else:
            trades.assign(as_of=pd.read_csv(file)["as_of"].iat[0]).to_csv(file, index=False)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trades", type=int, default=5000)
    parser.add_argument("--american-barriers", type=float, default=0, help="their share, 0 to 1")
    chosen = parser.parse_args()
    with TemporaryDirectory() as folder, server_up():
        _, none, many = (
            timed_command("run", "-w", make_bank(Path(folder, name), trades), "--as-of", RUN_DATE)
            for name, trades in (
                ("warm", made_up_trades(500, chosen.american_barriers)),
                ("none", None),
                ("many", made_up_trades(chosen.trades, chosen.american_barriers)),
            )
        )
    print(f"no derivatives: {none}\n{chosen.trades:,} derivatives: {many}")
    print(f"ratio {many.seconds / none.seconds:.2f}; of CPU time {many.cpu / none.cpu:.2f}")


if __name__ == "__main__":
    main()
