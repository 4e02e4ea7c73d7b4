"""Whether the fit recovers known sensitivities, and how often its 90% intervals cover them.

Each cell gives the general term, then the mismatch's. An argument sets the histories in a row.
"""

import sys
from dataclasses import replace

import numpy as np
from made_up_defaults import World, drawn_truths, fits

WORLDS = {
    "two crises": {},
    "one crisis, half the years": {"crises": 1},
    "small shocks": {"shock": 0.03, "noise": 0.005},
    "large shocks": {"shock": 0.3},
    "lasting shocks": {"persistence": 0.97},
    "brief shocks": {"persistence": 0.5},
    "a small bank": {"borrowers": 100, "noise": 0.1},
}
YEARS = {"problem_loans": 20, "snapshots": 10}


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    random = np.random.default_rng(2)
    print("| source | history | truth | covered | bias | RMS error | stated error |")
    print("|---" * 7 + "|")
    for source, years in YEARS.items():
        usual = World(years)
        rows = []
        for name, changes in WORLDS.items():
            world = replace(usual, **changes, years=years // 2 if "crises" in changes else years)
            rows.append((name, world, "drawn", drawn_truths(count, random)))
        for truth in ((0.3, 1.0), (2.0, 3.0)):
            rows.append(
                ("two crises", usual, f"{truth[0]}, {truth[1]}", np.tile(truth, (count, 1)))
            )
        for name, world, label, truths in rows:
            found = fits(source, world, truths, random)
            miss = found.value - truths
            cells = (
                _pair(((found.low <= truths) & (truths <= found.high)).mean(axis=0), ".0%"),
                _pair(miss.mean(axis=0), "+.2f"),
                _pair(np.sqrt((miss**2).mean(axis=0)), ".2f"),
                _pair(found.error.mean(axis=0), ".2f"),
            )
            print(f"| `{source}` | {name} | {label} | {' | '.join(cells)} |", flush=True)

    for source, years in YEARS.items():
        for volatility in (0.005, 0.015):
            calm = World(years, crises=0, volatility=volatility)
            moved = abs(fits(source, calm, drawn_truths(count, random), random).value - (1, 2))
            print(
                f"{source}, no crisis, a real rate that moves {volatility:.1%} a month: "
                f"the defaults move by {_pair(moved.mean(axis=0), '.2f')} on average"
            )


def _pair(values: np.ndarray, style: str) -> str:
    return ", ".join(format(value, style) for value in values)


if __name__ == "__main__":
    main()
