"""A random book with every kind of loan that the expected view knows."""

from datetime import date

import numpy as np

from descalce.models.expected import Loans, Pressures
from descalce.models.mismatch.instalments import Schedule

STRAINED = Pressures(
    today=np.array([[0, 0, 0.04], [0.12, 0, 0.15], [0, 0, 0]]),
    usual=np.array([[0, 0.02, 0.01], [0.05, 0, 0.03], [0.07, 0.02, 0]]),
)
"""For three currencies: the local one, the dollar and another."""


def random_loans(count: int, random: np.random.Generator, own_terms: float = 0.3) -> Loans:
    """A share `own_terms` of the loans has its own PD; likewise an LGD, and a hedged share."""

    def some(share: float) -> np.ndarray:
        return random.random(count) < share

    currency, has_own_pd = random.choice(3, count, p=[0.45, 0.5, 0.05]), some(own_terms)
    exposure = random.lognormal(0, 1.5, count)
    by_rating = random.choice([0.002, 0.01, 0.03, 0.1, 0.3], count, p=[0.2, 0.4, 0.3, 0.07, 0.03])
    return Loans.of(
        exposure,
        np.where(has_own_pd, np.exp(random.uniform(-7.5, -1, count)), by_rating),
        random.choice([0.45, 0.75], count, p=[0.9, 0.1]),
        currency=currency,
        earns=np.where(some(0.6), random.choice(3, count, p=[0.9, 0.08, 0.02]), currency),
        hedged_share=random.random(count) * some(own_terms),
        pd_basis=np.where(has_own_pd, 1, random.choice([0, 2], count)),
        defaulted=some(0.03),
        stated_lgd=np.where(some(own_terms), random.random(count), np.nan),
        cover=random.lognormal(-0.2, 0.6, count) * some(0.5),
        collateral_currency=some(0.2),
        interest_rate=random.uniform(0, 0.25, count),
        provision=exposure * random.uniform(0, 0.04, count),
        segment=random.integers(0, 4, count),
    )


def random_schedule(loans: Loans, random: np.random.Generator, today: date) -> Schedule:
    """Bullets, linear loans and annuities of up to twenty years, a few of them past maturity."""
    count = len(loans)
    days = np.minimum(random.exponential(1800, count), 7300).astype(np.int64) - 60
    months = random.choice([0, 1, 3, 12], count, p=[0.25, 0.6, 0.1, 0.05])
    rate = loans.interest_rate * months / 12 * (random.random(count) < 0.7)
    return Schedule(np.datetime64(today) + days, months, rate, today.replace(day=1), today)
