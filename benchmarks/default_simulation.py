"""The default simulation beside plain NumPy and creditriskengine: 100,000 borrowers and scenarios.

Those two draw a number for every borrower, so they are timed on the first scenarios only. All are
given in processor time for one borrower and scenario.
"""

import argparse
import os
import resource
import sys
import time

import numpy as np
from creditriskengine.portfolio.copula import simulate_single_factor

from descalce.models.credit import simulate_defaults
from descalce.models.credit.portfolio import one_factor
from descalce.models.credit.scenarios import draw_scenarios
from descalce.models.credit.simulation import plain_default_losses

CORRELATION = 0.2
PLAIN_SCENARIOS = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--borrowers", type=int, default=100_000)
    parser.add_argument("--scenarios", type=int, default=100_000)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    size = parser.parse_args()

    started = time.perf_counter()
    simulate_defaults(1, 0.01, CORRELATION, scenarios=10)
    print(f"Loading or compiling the kernel: {time.perf_counter() - started:.1f} s")

    random = np.random.default_rng(0)
    exposure = random.lognormal(0, 1.5, size.borrowers)
    books = {
        "Six ratings": random.choice([0.0005, 0.001, 0.002, 0.01, 0.02, 0.05], size.borrowers),
        "Every PD different": 0.0005 * 100 ** random.random(size.borrowers),
    }
    simulate_defaults(exposure, books["Six ratings"], CORRELATION, size.scenarios)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(
        f"Peak memory, before the peers: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"
    )

    for name, pd in books.items():
        print(f"{name}, mean PD {pd.mean():.2%}, on {size.threads} threads:")
        compare(exposure, pd, size.scenarios, size.threads)


def compare(exposure: np.ndarray, pd: np.ndarray, scenarios: int, threads: int) -> None:
    few = draw_scenarios(PLAIN_SCENARIOS, np.ones(1), seed=0)
    started = time.process_time()
    plain_default_losses(one_factor(exposure, pd, CORRELATION), few)
    plain = (time.process_time() - started) / (len(pd) * PLAIN_SCENARIOS)

    started = time.process_time()
    simulate_single_factor(pd, np.ones_like(pd), exposure, CORRELATION, PLAIN_SCENARIOS, seed=0)
    peer = (time.process_time() - started) / (len(pd) * PLAIN_SCENARIOS)

    started, clock = time.process_time(), time.perf_counter()
    loss = simulate_defaults(exposure, pd, CORRELATION, scenarios, threads=threads)
    seconds, elapsed = time.process_time() - started, time.perf_counter() - clock
    fast = seconds / (len(pd) * scenarios)
    print(f"  {elapsed:.1f} s elapsed, {seconds:.1f} s of processor time")
    print(
        f"  {1e9 * fast:.2f} ns a borrower-scenario; NumPy {1e9 * plain:.1f}: {plain / fast:.0f}×"
    )
    print(f"  creditriskengine {1e9 * peer:.1f}: {peer / fast:.0f}×")
    print(f"  standard error of 99.9% VaR: {loss.standard_error(0.999) / loss.var(0.999):.2%}")


if __name__ == "__main__":
    main()
