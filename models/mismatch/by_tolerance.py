"""Pena's tables I and II: what a bullet loan to a local earner loses, by tolerance and term."""

from datetime import date

import numpy as np

from ..arrays import Floats, Integers
from .instalments import Schedule
from .payoff import earner_legs
from .valuation import Loans, Pricing, loan_values, total_loss

DOUBLING_CHANCES = {"benign": 0.001, "medium": 0.01, "uncertain": 0.05}
"""Pena's three scenarios, by the chance that a jump more than doubles the rate."""


def bullet_losses(
    pricing: Pricing, tolerances: Floats, days: Integers, income_growth: float, move: float
) -> tuple[Floats, Floats]:
    """Return the value of the mismatch, and its total loss at a rise of `move`, as shares.

    There is a loan for each tolerance, which starts from today's rate, and the term beside it.
    """
    none, today = np.zeros(len(days)), date(2000, 1, 1)  # any day would do
    schedule = Schedule(np.datetime64(today) + days, np.zeros_like(days), none, today, today)
    legs = earner_legs(np.arange(len(days)), pricing.spot * (1 + tolerances), put=none > 0)
    loans = Loans(legs, schedule, none, none, none + income_growth)
    values = loan_values(loans, pricing, with_gamma=True)
    total = total_loss(loans, values, none + move * pricing.spot)
    return values.value / pricing.spot, total / pricing.spot
