"""What a bank can do. Each action is a function from a bank to a bank, and says what it costs.

An action changes the rows of the bank's files and nothing that is derived from them, so the graph
works out all that follows, as it would in a run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..models.market.curves import DAYS_PER_YEAR
from ..settings.errors import SettingsError
from ..tasks.engine.frames import as_frame, rows_at
from ..tasks.state.book.loans import completed
from ..tasks.state.credit.histories import RatingHistories
from ..tasks.state.crisis.parameters import forward_over_spot
from ..tasks.state.market.curves import Curves
from ..tasks.state.market.today import HeldCurrencies, Market
from ..tasks.state.position.trades import Trade, TradeHistory
from ..warehouse.datasets import BALANCE, LOANS, OBLIGORS
from ..warehouse.declarations import ROW_MONEY
from . import costs
from .conditions import matching
from .funding import book_values, funding_of, with_balance, with_cash, with_equity
from .new_loans import loans_in_file, mapping_file
from .published import AskedBank

_AMOUNTS = [column.name for column in LOANS.columns if column.unit == ROW_MONEY]


class Taken(NamedTuple):
    bank: AskedBank
    cost: costs.Cost


def sell(bank: AskedBank, condition: str) -> Taken:
    """Sell loans at book value, and repay funding in their currency."""
    with _refusals_naming("--sell", condition):
        sold = matching(bank, condition).loans
        repaid = funding_of(bank, book_values(sold))
    after = bank.with_loans(sold["loan_id"], as_frame(LOANS.schema.empty_table()))
    after = with_balance(after, -repaid, -repaid)
    return Taken(after, costs.of_sale(bank, sold, repaid))


def convert(bank: AskedBank, condition: str) -> Taken:
    """Turn foreign loans into local currency at today's rate, with their funding."""
    market = bank.get(Market)
    with _refusals_naming("--convert", condition):
        found = matching(bank, condition)
        if not (foreign := np.flatnonzero(~found.loans["owes_local"])).size:
            raise SettingsError("every loan that it matches is in local money already")
        converted, rows = (rows_at(each, foreign) for each in found)
        lent = book_values(converted)
        funding = funding_of(bank, lent)

    in_local_money = {name: rows[name] * converted["spot"] for name in _AMOUNTS} | {
        "currency": market.local,
        "provision": converted["provision_held"].where(rows["provision"].notna()),
        "provision_currency": None,
    }

    def moved(amounts: pd.Series) -> pd.Series:
        local = float(amounts.to_numpy() @ market.prices(amounts.index))
        return pd.concat([-amounts, pd.Series({market.local: local})])

    after = bank.with_loans(rows["loan_id"], rows.assign(**in_local_money), RatingHistories)
    after = with_balance(after, moved(lent), moved(funding))
    return Taken(after, costs.of_conversion(bank, converted, funding))


def add_loans(bank: AskedBank, path: Path) -> Taken:
    """Make a file's loans, funded in their currency. Their provisions come off capital."""
    new = loans_in_file(bank, path)
    borrowers = bank.get(OBLIGORS).rows_with("obligor_id", new["obligor_id"])
    made = completed(new[LOANS.schema.names], borrowers, bank.get(Market), bank.settings.credit)
    after = bank.with_loans(new["loan_id"].iloc[:0], new)
    after = with_balance(after, book_values(made), book_values(made.assign(provision_held=0.0)))
    after = with_equity(after, -made["provision_held"].sum())
    return Taken(after, costs.of_lending(bank, made, path, mapping_file(bank, path)))


def add_capital(bank: AskedBank, amount: float, cost_of_capital: float | None) -> Taken:
    """Raise common equity, and hold it as local cash."""
    _require_balance(bank, "--add-capital")
    after = with_equity(with_cash(bank, amount), amount)
    return Taken(after, costs.of_equity(bank, amount, cost_of_capital))


def hedge(bank: AskedBank, currency: str, notional: float) -> Taken:
    """Buy a currency forward for a year, or sell it, at the rate that makes it worth nothing."""
    _require_balance(bank, "--hedge")
    market, trades = bank.get(Market), bank.get(TradeHistory)
    if not market.bank.is_foreign(currency):
        raise SettingsError(f"--hedge {currency}: that is local money. Name a foreign currency.")
    rate = market.spot(currency) * forward_over_spot(market, bank.get(Curves), currency)
    forward = Trade(
        "what_if",
        "forward",
        currency,
        market.local,
        notional,
        rate,
        market.as_of + timedelta(DAYS_PER_YEAR),
        volatility=None,
        american=False,
        barrier=None,
        first_listed=market.as_of,
    )
    after = bank.changed({TradeHistory: replace(trades, dealt=(*trades.dealt, forward))})
    if currency not in (held := bank.get(HeldCurrencies)):
        after = after.changed({HeldCurrencies: sorted([*held, currency])})
    return Taken(after, costs.of_forward(bank, forward))


def _require_balance(bank: AskedBank, action: str) -> None:
    if not bank.get(BALANCE).exists:
        raise SettingsError(f"{action} changes the balance sheet, and this run has none.")


@contextmanager
def _refusals_naming(action: str, condition: str) -> Iterator[None]:
    try:
        yield
    except SettingsError as error:
        shown = condition if len(condition) < 200 else f"{condition[:200]}…"
        raise SettingsError(f'{action} "{shown}" was refused: {error}') from None
