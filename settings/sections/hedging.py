"""`[hedging]`: what the hedge optimiser may do, and what the bank expects."""

from typing import Annotated, Self

from pydantic import field_validator, model_validator

from ..bounds import LARGEST_AMOUNT, Fraction, Number, rate
from .fields import Amount, ByCurrency, PositiveShare, Several
from .section import Section

Spread = Annotated[float, Fraction(0, 1, below=True)]


class Dealing(Section):
    max_buy: Amount | None = None
    """The most that can be bought forward, in this currency; otherwise the size of the bank's
    business in it, marked as assumed."""
    max_sell: Amount | None = None
    """The most that can be sold forward, likewise."""
    spread: Spread | None = None
    """This currency's dealing spread, in place of `hedging.spread`."""


class View(Section):
    currencies: ByCurrency[Annotated[float, Fraction(-100, 100)]]
    """What the view is on: `{ USD = 1 }`, or `{ EUR = 1, USD = -1 }` for one against another."""
    expected_return: Annotated[float, rate(-10)]
    """The weighted rise in their local prices that is expected over a year."""
    variance: Annotated[float, Number(0, 10**6)] | None = None
    """The doubt in the view, 0 being certainty; otherwise as much as in the forwards."""

    @field_validator("currencies")
    @classmethod
    def _is_on_something(cls, weights: dict[str, float]) -> dict[str, float]:
        if not any(weights.values()):
            raise ValueError("a view needs a currency with a weight other than zero")
        return weights


class Hedging(Section):
    currency: ByCurrency[Dealing] = {}
    """The currencies that can be traded. With none listed, all to which the bank is exposed."""
    spread: Spread | None = None
    """The cost of a one-year forward, from mid, as a share of its notional at spot. `raroc` needs
    it; without it `ratio` takes trades as free, marked as assumed."""
    expected_profit: Annotated[float, Number(0, LARGEST_AMOUNT, above=True)] | None = None
    """Next year's profit in local money if rates end at their forwards. `raroc` needs it,
    or the next."""
    expected_return_on_capital: Annotated[float, rate(0, above=True)] | None = None
    """That profit as a share of capital, which suits runs on many dates."""
    max_accounting_loss: Amount | None = None
    """For `raroc`, the most that the one-year VaR of the booked FX position may be."""
    max_economic_capital: Amount | None = None
    """For `raroc`, the most that joint economic capital may be."""
    views: Several[View] = []
    """The manager's views on exchange rates, which Black-Litterman blends with the forwards."""
    tau: PositiveShare = 0.05
    """The doubt in the forwards as forecasts, as a share of the variance of returns."""

    @model_validator(mode="after")
    def _has_one_profit(self) -> Self:
        if self.expected_profit and self.expected_return_on_capital:
            raise ValueError("give expected_profit or expected_return_on_capital, not both")
        return self
