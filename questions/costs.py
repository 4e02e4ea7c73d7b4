"""What each action costs in a year, and what that figure assumes. No ratio includes it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..models.market.curves import DAYS_PER_YEAR
from ..models.mismatch.valuation import average_life
from ..settings.sections import Settings
from ..settings.sections.hedging import Dealing
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.market.today import Market
from ..tasks.state.position.trades import Trade
from .funding import book_values
from .published import AskedBank

_USUAL_COST_OF_CAPITAL = 0.15


class Cost(NamedTuple):
    action: str
    description: str
    amount: float
    """The action's size in local money."""
    yearly_cost: float | None
    """In local money, and negative for an income. None if the data cannot give it."""
    notes: list[str]


def cost_of_equity(settings: Settings, given: float | None) -> tuple[float, str]:
    """Return the yearly return that shareholders require, and where it comes from."""
    if given is not None:
        return given, "given"
    if stated := settings.hedging.expected_return_on_capital:
        return stated, "hedging.expected_return_on_capital"
    return _USUAL_COST_OF_CAPITAL, "assumed"


def of_forward(bank: AskedBank, forward: Trade) -> Cost:
    currency, notional, hedging = forward.currency, forward.notional, bank.settings.hedging
    spot, dealing = bank.get(Market).spot(currency), hedging.currency.get(currency, Dealing())
    spread = hedging.spread if dealing.spread is None else dealing.spread
    carry, dealt = notional * (forward.strike - spot), abs(notional) * spot * (spread or 0.0)
    also = "no dealing spread is set" if spread is None else f"the dealing spread is {dealt:,.0f}"
    notes = [
        f"Carry is {carry:,.0f} if the rate stays at {spot:.6g}; {also}.",
        "The three-year path keeps the forward throughout: renewing it costs that each year.",
    ]
    side, most = ("buy", dealing.max_buy) if notional > 0 else ("sell", dealing.max_sell)
    if most is not None and abs(notional) > most:
        notes.append(f"It is more than hedging.currency.{currency}.max_{side}, {most:,.0f}.")
    said = f"{side.title()} {currency} {abs(notional):,.0f} a year forward, at {forward.strike:.6g}"
    return Cost("hedge", said, abs(notional) * spot, carry + dealt, notes)


def of_equity(bank: AskedBank, amount: float, cost_of_capital: float | None) -> Cost:
    market, (rate, source) = bank.get(Market), cost_of_equity(bank.settings, cost_of_capital)
    note = f"Shareholders require {rate:.2%} ({source})"
    if curve := market.curve(market.local):
        note += f", before the {float(curve.at(DAYS_PER_YEAR)):.2%} that the cash can earn"
    said = f"Raise {market.local} {amount:,.0f} of common equity, held as cash"
    return Cost("add_capital", said, amount, amount * rate, [f"{note}."])


def of_sale(bank: AskedBank, loans: pd.DataFrame, repaid: pd.Series) -> Cost:
    margin, notes = _margin(bank, loans)
    notes.append("A buyer is assumed to pay book value: what is owed, less provisions.")
    notes += [f"{it} stays as an asset, with no funding to repay." for it in _rest(loans, repaid)]
    return Cost("sell", f"Sell {_named(bank, loans)}", _worth(bank, loans), margin, notes)


def of_lending(bank: AskedBank, loans: pd.DataFrame, path: Path, mapping: Path | None) -> Cost:
    margin, notes = _margin(bank, loans)
    if provided := loans["provision_held"].sum():
        notes.append(f"Their provisions of {provided:,.0f} come off capital.")
    if mapping:
        notes.append(f"The file was read with {mapping}.")
    said = f"Make {_named(bank, loans)}, from {path.name}"
    return Cost("add_loans", said, _worth(bank, loans), margin and -margin, notes)


def of_conversion(bank: AskedBank, loans: pd.DataFrame, funding: pd.Series) -> Cost:
    """The cost is the gap between two safe rates, which the borrowers or the bank must pay."""
    local, paying = bank.settings.bank.currency, loans[loans["is_performing"]]
    gap = _safe_rates(bank, paying.assign(currency=local)) - _safe_rates(bank, paying)
    lent, cost, notes = _lent(paying), None, []
    if gap.notna().all() and lent.sum() > 0:
        cost = float(lent @ gap)
        said = f"{100 * cost / lent.sum():+.2f} points"
        if paying["interest_rate"].notna().all():
            now = float(lent @ paying["interest_rate"]) / lent.sum()
            said = f"{now + cost / lent.sum():.2%} in place of {now:.2%}"
        notes = [
            f"To keep the bank's margin, borrowers would pay {said}: that is the cost.",
            "They are assumed to agree, and to default no more for it.",
        ]
    if earners := int(loans["borrowers"][loans["kind"].isin(["", "exporter"])].sum()):
        notes.append(f"{earners:,} of them are to earners of that currency, and become mismatched.")
    notes += [
        f"{it} had no funding to convert: the position falls." for it in _rest(loans, funding)
    ]
    said = f"Convert {_named(bank, loans)}, with their funding"
    return Cost("convert", said, _worth(bank, loans), cost, notes)


def _margin(bank: AskedBank, loans: pd.DataFrame) -> tuple[float | None, list[str]]:
    """Return a year's interest over the safe rate, on the performing loans that state theirs."""
    paying = loans[loans["is_performing"]]
    lent, margins = _lent(paying), paying["interest_rate"] - _safe_rates(bank, paying)
    if not lent.sum():
        return 0.0, ["They pay no interest."]
    if not (known := lent[margins.notna()].sum()):
        return None, ["Their margin is unknown: it needs their interest_rate, and a curve."]
    total = float((lent * margins).sum())
    notes = [f"Their margin is {total / known:.2%} over the safe rate, before losses and costs."]
    if margins.isna().any():
        notes.append(f"{1 - known / lent.sum():.0%} of them, with no rate or curve, are left out.")
    return total, notes


def _safe_rates(bank: AskedBank, loans: pd.DataFrame) -> pd.Series:
    """Return each loan's zero rate at its average life. NaN for a currency with no curve."""
    market, rates = bank.get(Market), np.full(len(loans), np.nan)
    book = LoanBook(loans, loans[[]], market.as_of, bank.settings.mismatch.open_ended_days)
    days = DAYS_PER_YEAR * average_life(book.schedule(loans)) if len(loans) else rates
    for currency, at in loans.groupby("currency").indices.items():
        if curve := market.curve(str(currency)):
            rates[at] = curve.at(days[at])
    return pd.Series(rates, loans.index)


def _lent(loans: pd.DataFrame) -> pd.Series:
    return loans["balance"].clip(lower=0) * loans["spot"]


def _worth(bank: AskedBank, loans: pd.DataFrame) -> float:
    values = book_values(loans)
    return float(values.to_numpy() @ bank.get(Market).prices(values.index))


def _named(bank: AskedBank, loans: pd.DataFrame) -> str:
    count, local = int(loans["borrowers"].sum()), bank.settings.bank.currency
    return f"{count:,} loan{'s' * (count != 1)} worth {local} {_worth(bank, loans):,.0f}"


def _rest(loans: pd.DataFrame, funding: pd.Series) -> list[str]:
    """Return the amounts by which the loans exceed their currencies' funding."""
    rest = book_values(loans) - funding
    return [f"{currency} {amount:,.0f}" for currency, amount in rest[rest > 0].items()]
