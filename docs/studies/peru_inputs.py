"""Turn a published statement, and assumptions for all that it lacks, into descalce's inputs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd
from peru_statements import CURRENCIES, DAY, Statement

SHOCKS = {"deval_10": 0.1, "deval_20": 0.2, "deval_60": 0.6}
FIRMS = ("corporate", "large", "medium", "small", "micro")
# Soles a borrower. They keep a pool from counting as one huge borrower, and move no capital path.
USUAL_DEBT = {
    "corporate": 5e7,
    "large": 1e7,
    "medium": 1e6,
    "small": 1e5,
    "micro": 5e3,
    "consumer": 1e4,
    "mortgage": 2.5e5,
}
RATINGS = {"current": "Normal", "refinanced": "CPP", "overdue": "Dudoso", "in_court": "Pérdida"}
OVERDUE = ["overdue", "in_court"]
LEAST_PD = 0.005


@dataclass(frozen=True)
class Assumptions:
    dollar_earners: Mapping[str, float] = field(
        default_factory=lambda: {"corporate": 0.5, "large": 0.5, "medium": 0.25}
    )
    """By credit type, the share of dollar loans whose borrowers earn dollars."""
    collateral: Mapping[str, float] = field(default_factory=lambda: {"mortgage": 1.25})
    """By credit type, property in soles over the balance."""
    position: float | None = 0.0
    """The net position over capital. With None, it is the balance sheet's, with no derivatives."""
    pd_factor: float = 1.0
    refinanced_rating: str = "CPP"
    unsecured_lgd: float | None = None
    """With None, it is the default of `credit.lgd`."""
    rwa_follows_assets: bool = False
    has_foreign_capital: bool = True
    profit_fall: float = 0.0
    """The share of the published profit before provisions that is lost."""
    uses_own_history: bool = True


def settings(statement: Statement) -> str:
    scenarios = "".join(
        f'[[stress]]\nname = "{name}"\ndepreciation = {size}\ndowngrades = "expected"\n'
        for name, size in SHOCKS.items()
    )
    return f"""[bank]
name = "{statement.bank}, an illustration"
currency = "PEN"
rules = "pe"
[inputs]
pinned_rates = {{ PEN = 0.05, USD = 0.043 }}
[projection]
tax = 0.25
payout = 0.5
{scenarios}"""


def histories(statement: Statement) -> dict[str, pd.DataFrame]:
    months = statement.economy.set_index("date").loc["2000" : str(DAY)]
    rates = months["usd_rate"].mask(months.index.date == DAY, statement.rate)
    history = statement.overdue_history.rename(columns={"overdue_share": "share"})
    days = {"date": months.index.date}
    return {
        "fx": pd.DataFrame(days | {"base": "USD", "quote": "PEN", "rate": rates}),
        "indices": pd.DataFrame(days | {"currency": "PEN", "value": months["cpi"]}),
        "problem_loans": history[["currency", "share"]].assign(date=history["date"].dt.date),
    }


def books(statement: Statement, assumed: Assumptions) -> dict[str, pd.DataFrame]:
    """Return all of the day's datasets but `capital`, which needs the loans' expected loss."""
    return {
        "loans": loans(statement, assumed),
        "balance": balance(statement, assumed),
        "derivatives": forward(statement, assumed.position),
    }


def loans(statement: Statement, assumed: Assumptions) -> pd.DataFrame:
    """Pool each currency's loans by credit type, situation and income.

    One form splits them by type and another by situation. Every type takes the same situations.
    """
    lent = [it for it in CURRENCIES if statement.lines["loans"][it] > 0]
    pools = pd.DataFrame(row for it in lent for row in _pools(statement.lines.loc[it], assumed))
    pools = pools[pools["soles"] > 0]
    kinds, soles = pools["credit_type"], pools["soles"]
    return pools.assign(
        as_of=DAY,
        obligor_id=pools["loan_id"],
        balance=soles / _spots(statement, pools["currency"]),
        maturity_date=DAY + timedelta(days=720),
        segment=kinds,
        pooled_borrowers=np.ceil(soles / kinds.map(USUAL_DEBT)).astype(int),
        collateral_value=soles * kinds.map(lambda kind: assumed.collateral.get(kind, 0)),
        collateral_type="property",
        collateral_currency="PEN",
        **_provisions(statement, pools),
    ).drop(columns=["soles", "is_overdue"])


def _pools(own: pd.Series, assumed: Assumptions) -> Iterator[dict[str, object]]:
    ratings = RATINGS | {"refinanced": assumed.refinanced_rating}
    alike = {
        "currency": own.name,
        "interest_rate": min(own["interest"] / own["loans"], 1),
        "pd": min(_steady_pd(own) * assumed.pd_factor, 1),
    }
    types = own[list(USUAL_DEBT)] / own[list(USUAL_DEBT)].sum()
    for kind, situation in product(USUAL_DEBT, ratings):
        earners = assumed.dollar_earners.get(kind, 0) if own.name == "USD" else 0
        for income, share in {"PEN": 1 - earners, "USD": earners}.items():
            yield alike | {
                "loan_id": f"{own.name}-{kind}-{situation}-earns-{income}",
                "soles": own[situation] * types[kind] * share,
                "is_overdue": situation in OVERDUE,
                "rating": ratings[situation],
                "credit_type": kind,
                "income_currency": income,
                "lgd": None if kind in assumed.collateral else assumed.unsecured_lgd,
            }


def _steady_pd(own: pd.Series) -> float:
    """Return the PD that keeps the overdue share as it is, when a twelfth of it leaves a month."""
    share = own[OVERDUE].sum() / own["loans"]
    return max(1 - (1 - min(share / (12 * (1 - share)), 0.5)) ** 12, LEAST_PD)


def _provisions(statement: Statement, pools: pd.DataFrame) -> dict[str, pd.Series]:
    """Provisions cover overdue loans first, and the rest is spread over the others.

    A bank that shows none in dollars holds them in soles for both currencies' loans.
    """
    held = statement.lines["provisions"]
    held_in = pools["currency"].where(pools["currency"].map(held) > 0, "PEN")
    total, soles = held_in.map(held), pools["soles"]
    overdue = (soles * pools["is_overdue"]).groupby(held_in).transform("sum")
    on_overdue = np.minimum(total, overdue)
    shared = on_overdue.where(pools["is_overdue"], total - on_overdue)
    share = soles / soles.groupby([held_in, pools["is_overdue"]]).transform("sum")
    return {"provision": shared * share / _spots(statement, held_in), "provision_currency": held_in}


def balance(statement: Statement, assumed: Assumptions) -> pd.DataFrame:
    """Credit RWA is published in total alone. Each currency's share sets its weight."""
    lines = statement.lines.loc[CURRENCIES]
    risky = lines["loans"] + lines["guarantees"] / 2
    risky = lines["assets"] if assumed.rwa_follows_assets else risky
    weights = statement.solvency["rwa_credit"] * risky / risky.sum() / lines["assets"]
    amounts = lines[["assets", "liabilities"]].div([1, statement.rate], axis=0)
    return amounts.assign(as_of=DAY, risk_weight=weights).reset_index(names="currency")


def forward(statement: Statement, position: float | None) -> pd.DataFrame:
    """One overnight forward stands for all the derivatives, whose direction is not published."""
    dollars = statement.lines.loc["USD"]
    on_balance = dollars["assets"] - dollars["liabilities"]
    wanted = on_balance if position is None else position * _tier(statement, "total")
    trade = {
        "as_of": DAY,
        "trade_id": "assumed",
        "kind": "forward",
        "currency": "USD",
        "notional": (wanted - on_balance) / statement.rate,
        "strike": statement.rate,
        "maturity_date": DAY + timedelta(days=1),
    }
    return pd.DataFrame([trade])


def capital(statement: Statement, assumed: Assumptions, expected_loss: float) -> pd.DataFrame:
    """What the year's charge had beyond the model's `expected_loss` stays as a cost."""
    total, solvency = statement.lines.loc["total"], statement.solvency
    tier2 = _tier(statement, "total") - _tier(statement, "tier1")
    subordinated = min(statement.lines["subordinated"]["USD"], tier2)
    profit = total["before_tax"] + min(total["charge"], expected_loss)
    row = {
        "as_of": DAY,
        "capital": _tier(statement, "total"),
        "tier1": _tier(statement, "tier1"),
        "cet1": _tier(statement, "cet1"),
        "foreign_capital": subordinated / statement.rate * assumed.has_foreign_capital,
        "other_rwa": solvency["rwa_market"] + solvency["rwa_operational"],
        "profit": profit - assumed.profit_fall * abs(total["before_tax"] + total["charge"]),
    }
    return pd.DataFrame([row])


def _tier(statement: Statement, name: str) -> float:
    return statement.solvency[f"{name}_ratio"] * statement.solvency["rwa_total"]


def _spots(statement: Statement, currencies: pd.Series) -> pd.Series:
    return currencies.map({"PEN": 1.0, "USD": statement.rate})
