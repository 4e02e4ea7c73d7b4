"""The expected view's models on a million loans, in processor time."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TypeVar

import numpy as np
from made_up_defaults import World, cohorts, problem_loans
from made_up_loans import STRAINED, random_loans, random_schedule

from descalce.models.expected import CreditBook, Scenario, Sensitivities, expected_credit_losses
from descalce.models.expected.fit import sensitivities_by_month
from descalce.models.expected.pools import pooled

T = TypeVar("T")

LOANS = 1_000_000
WEIGHTED = [
    (weight, Scenario({1: size, 2: size}))
    for weight, size in ((0.96, 0), (0.02, 0.35), (0.01, 0.6), (0.01, 1))
]


def timed(name: str, work: Callable[[], T]) -> T:
    started = time.process_time()
    result = work()
    print(f"{name}: {time.process_time() - started:.3f} s", flush=True)
    return result


def main() -> None:
    random, slopes = np.random.default_rng(0), Sensitivities()
    for own_terms in (0.0, 0.3):
        print(f"{own_terms:.0%} of loans each have their own PD, LGD and hedged share")
        loans = random_loans(LOANS, random, own_terms)
        book = CreditBook(timed("  pooling", partial(pooled, loans)), STRAINED, slopes)
        timed(f"  the first path on {len(book.loans):,} pools", partial(book.path, Scenario()))
        timed("  another path", partial(book.path, WEIGHTED[2][1]))

    schedule = random_schedule(loans, random, date(2026, 11, 30))
    stage = np.where(loans.defaulted, 3, 1 + (random.random(LOANS) < 0.15))
    losses = partial(
        expected_credit_losses, weighted=WEIGHTED, start=STRAINED, sensitivities=slopes
    )
    losses(loans[:9], stage[:9], schedule[:9])  # compiles the kernel
    timed("ECL in four scenarios, 15% in stage 2", partial(losses, loans, stage, schedule))

    world, truth = World(years=25), np.array([0.5, 3.0])
    history, snapshots = problem_loans(world, truth, random), cohorts(world, truth, random)
    timed("The fit in each month of 25 years", partial(sensitivities_by_month, history))
    timed("  with as many years of cohorts", partial(sensitivities_by_month, history, snapshots))


if __name__ == "__main__":
    main()
