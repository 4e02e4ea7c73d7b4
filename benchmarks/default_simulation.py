"""The default simulation beside plain NumPy and creditriskengine: 100,000 borrowers and scenarios.

Those two draw a number for every borrower, on one thread, so they are timed on a few scenarios.
Each gets its best case: the best of several tries, and the peer the batch size that suits it.
"""

import os
import resource
import sys
from functools import partial

import numpy as np
from creditriskengine.portfolio.copula import simulate_single_factor
from scipy.special import ndtri
from timing import best_time

from descalce.models.credit import simulate_defaults

BORROWERS = SCENARIOS = 100_000
CORRELATION = 0.2
FEW_SCENARIOS = (100, 500)


def with_numpy(exposure: np.ndarray, pd: np.ndarray, scenarios: int) -> list[float]:
    random, spread = np.random.default_rng(0), np.sqrt(1 - CORRELATION)
    thresholds = ndtri(pd) / spread
    shifts = random.standard_normal(scenarios) * np.sqrt(CORRELATION) / spread
    return [exposure[random.standard_normal(len(pd)) < thresholds - it].sum() for it in shifts]


def with_creditriskengine(exposure: np.ndarray, pd: np.ndarray, scenarios: int) -> np.ndarray:
    return simulate_single_factor(pd, np.ones_like(pd), exposure, CORRELATION, scenarios, seed=0)


def compare(exposure: np.ndarray, pd: np.ndarray) -> None:
    peers = {
        peer.__name__: min(
            best_time(partial(peer, exposure, pd, count))[0] / count for count in FEW_SCENARIOS
        )
        for peer in (with_numpy, with_creditriskengine)
    }
    for name, each in peers.items():
        print(f"  {name}: {1e9 * each / BORROWERS:.1f} ns a borrower-scenario")
    for threads in sorted({os.cpu_count() or 1, 1}):
        ours = partial(simulate_defaults, exposure, pd, CORRELATION, SCENARIOS, threads=threads)
        seconds, loss = best_time(ours)
        each = seconds / SCENARIOS
        ratios = ", ".join(f"{theirs / each:.0f} times {name}" for name, theirs in peers.items())
        print(f"  on {threads} threads: {seconds:.1f} s, {1e9 * each / BORROWERS:.2f} ns; {ratios}")
    print(f"  standard error of 99.9% VaR: {loss.standard_error(0.999) / loss.var(0.999):.2%}")


def main() -> None:
    loading, _ = best_time(partial(simulate_defaults, 1, 0.01, CORRELATION, scenarios=10), 1)
    print(f"Loading or compiling the kernel: {loading:.1f} s")

    random = np.random.default_rng(0)
    exposure = random.lognormal(0, 1.5, BORROWERS)
    books = {
        "Six ratings": random.choice([0.0005, 0.001, 0.002, 0.01, 0.02, 0.05], BORROWERS),
        "Every PD different": 0.0005 * 100 ** random.random(BORROWERS),
    }
    simulate_defaults(exposure, books["Six ratings"], CORRELATION, SCENARIOS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(
        f"Peak memory, before the peers: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"
    )
    for name, pd in books.items():
        print(f"{name}, mean PD {pd.mean():.2%}:")
        compare(exposure, pd)


if __name__ == "__main__":
    main()
