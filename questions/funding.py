"""What an action does to the balance sheet and to capital."""

import pandas as pd

from ..settings.errors import SettingsError
from ..tasks.state.market.today import HeldCurrencies
from ..tasks.state.position.loan_weights import LoanWeights
from ..warehouse.datasets import BALANCE, CAPITAL
from .published import AskedBank

_ROUNDING = 1e-6
_TIERS = ("capital", "tier1", "cet1")


def book_values(loans: pd.DataFrame) -> pd.Series:
    """Return what the balance's assets hold for some rows of the book, by currency."""
    owed = (loans["balance"] + loans["accrued_interest"].fillna(0)).clip(lower=0)
    return (owed - loans["provision_held"] / loans["spot"]).groupby(loans["currency"]).sum()


def funding_of(bank: AskedBank, lent: pd.Series) -> pd.Series:
    """Return the liabilities that can go with these loans, in each one's own currency."""
    if not bank.get(BALANCE).exists:
        return lent
    held = _balance(bank, lent.index).loc[lent.index]
    for currency, amount in lent[lent > held["assets"] * (1 + _ROUNDING)].items():
        raise SettingsError(
            f"these loans are worth {currency} {amount:,.0f}, and the balance has only "
            f"{held['assets'][str(currency)]:,.0f} of such assets: it must hold the loans"
        )
    return lent.clip(upper=held["liabilities"])


def with_balance(bank: AskedBank, assets: pd.Series, liabilities: pd.Series) -> AskedBank:
    """Add amounts by currency. New assets take their currency's risk weight."""
    if not bank.get(BALANCE).exists:
        return bank
    rows = _balance(bank, assets.index)
    for name, added in (("assets", assets), ("liabilities", liabilities)):
        rows[name] = rows[name].add(added, fill_value=0.0).clip(lower=0)
    return bank.with_rows(BALANCE, rows.reset_index())


def with_cash(bank: AskedBank, amount: float) -> AskedBank:
    """Add local assets that weigh nothing."""
    local = bank.settings.bank.currency
    rows = _balance(bank, pd.Index([local]))
    weights = bank.get(LoanWeights)
    lent = (
        weights.pools["booked"][weights.pools["currency"] == local].sum() if weights.are_used else 0
    )
    # The balance's weight is that of the assets that have none of their own.
    before, after = (max(rows["assets"][local] + it - lent, 0.0) for it in (0.0, amount))
    rows.loc[local, "risk_weight"] = rows["risk_weight"].fillna(1.0)[local] * (
        before / after if after else 1
    )
    rows.loc[local, "assets"] = rows["assets"][local] + amount
    return bank.with_rows(BALANCE, rows.reset_index(), HeldCurrencies)


def with_equity(bank: AskedBank, amount: float) -> AskedBank:
    """Add to every tier of the stated capital. With none stated, net assets are the capital."""
    rows = bank.get(CAPITAL).rows
    if rows.empty or not amount:
        return bank
    raised = rows.assign(**{name: rows[name] + amount for name in _TIERS})
    return bank.with_rows(CAPITAL, raised, HeldCurrencies)


def _balance(bank: AskedBank, currencies: pd.Index) -> pd.DataFrame:
    """Return the balance by currency, with a row of zeros for any of these that it lacks."""
    balance = bank.get(BALANCE)
    rows = balance.rows.set_index("currency")
    rows = rows.reindex(rows.index.union(currencies).rename("currency"))
    return rows.fillna({"as_of": pd.Timestamp(balance.latest), "assets": 0.0, "liabilities": 0.0})
