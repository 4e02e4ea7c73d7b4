"""The made-up bank's curves, price index, balance sheet, capital and trades."""

from datetime import date, timedelta

import pandas as pd

_TENOR_DAYS = [30, 90, 180, 360, 720, 1800, 3600]
_CURVES = {
    "MXN": [0.070, 0.071, 0.072, 0.073, 0.075, 0.079, 0.083],
    "USD": [0.038, 0.038, 0.039, 0.039, 0.040, 0.042, 0.045],
    "EUR": [0.020, 0.021, 0.021, 0.022, 0.023, 0.025, 0.028],
}
_LIQUID_ASSETS = 0.3
"""As a share of loans."""
_RISK_WEIGHTS = {"MXN": 0.0, "USD": 0.2, "EUR": 0.2}
"""Of the assets that are not loans: government paper, and deposits abroad."""
_LONG_POSITION = {"USD": 0.02, "EUR": 0.1}
"""As a share of the currency's assets."""
_CAPITAL_RATIO, _OTHER_RWA = 0.135, 0.1
_TIERS, _DOLLAR_DEBT = {"tier1": 0.82, "cet1": 0.76}, 0.1
"""As shares of capital. The debt is subordinated, and part of tier 2."""
_PROFIT = 0.2
"""A year's, before provisions and tax, as a share of capital."""
_INFLATION, _INDEX_MONTHS = 0.04, 60


def curves(days: list[date]) -> pd.DataFrame:
    return pd.DataFrame(
        {"date": day, "currency": currency, "tenor_days": tenor, "rate": rate}
        for day in days
        for currency, rates in _CURVES.items()
        for tenor, rate in zip(_TENOR_DAYS, rates, strict=True)
    )


def price_index(last_month: date) -> pd.DataFrame:
    """Return a made-up index that rises steadily. It is not Mexico's."""
    months = pd.date_range(end=last_month, periods=_INDEX_MONTHS, freq="ME").date
    values = [round(100 * (1 + _INFLATION) ** (at / 12), 3) for at in range(_INDEX_MONTHS)]
    return pd.DataFrame({"date": months, "currency": "MXN", "kind": "prices", "value": values})


def balance_and_capital(
    book: pd.DataFrame, spots: dict[str, float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a balance sheet that holds the book, net of provisions, and is nearly matched."""
    lent = (book["balance"].clip(lower=0) - book["provision"]).groupby(book["currency"]).sum()
    assets = lent.reindex(list(_RISK_WEIGHTS), fill_value=0.0) * (1 + _LIQUID_ASSETS)
    spot, weight = pd.Series(spots), pd.Series(_RISK_WEIGHTS)
    # Nearly all that is lent is to firms, which weigh 100%.
    credit_rwa = (assets * spot * (1 + _LIQUID_ASSETS * weight)).sum() / (1 + _LIQUID_ASSETS)
    capital = _CAPITAL_RATIO * credit_rwa * (1 + _OTHER_RWA)
    net = assets * pd.Series(_LONG_POSITION)
    net["MXN"] = min(capital - (net * spot).sum(), assets["MXN"])
    day = book["as_of"].iat[0]
    balance = pd.DataFrame(
        {"assets": assets.round(2), "liabilities": (assets - net).round(2), "risk_weight": weight}
    )
    balance = balance.rename_axis("currency").reset_index()
    balance.insert(0, "as_of", day)
    stated = {"capital": capital, "other_rwa": credit_rwa * _OTHER_RWA, "profit": capital * _PROFIT}
    stated |= {tier: capital * share for tier, share in _TIERS.items()}
    stated["foreign_capital"] = min(capital * _DOLLAR_DEBT / spot["USD"], (assets - net)["USD"])
    return balance, pd.DataFrame([{"as_of": day} | {name: round(stated[name]) for name in stated}])


def derivatives(day: date, last_day: date, dollar_assets: float, dollar: float) -> pd.DataFrame:
    """Return a small book of every kind of trade, struck near the `dollar` of `last_day`."""
    trades = [
        # id, kind, share of dollar assets bought, strike over spot, days, exercise, barrier
        ("T01", "forward", -0.008, 1.01, 90, None, None),
        ("T02", "ndf", 0.003, 1.02, 180, None, None),
        ("T03", "future", -0.002, 1.00, 45, None, None),
        ("T04", "swap", 0.010, 1.00, 40, None, None),
        ("T04", "swap", -0.010, 1.02, 220, None, None),
        ("T05", "call", 0.004, 1.10, 180, "european", None),
        ("T06", "put", -0.002, 0.95, 120, "american", None),
        ("T07", "call", -0.002, 1.03, 150, "european", 0.8),
    ]
    return pd.DataFrame(
        {
            "as_of": day,
            "trade_id": trade,
            "kind": kind,
            "currency": "USD",
            "notional": round(share * dollar_assets),
            "strike": round(strike * dollar, 2),
            "maturity_date": last_day + timedelta(days),
            "volatility": 0.12 if exercise else None,
            "exercise": exercise,
            "barrier": barrier and round(barrier * dollar, 2),
        }
        for trade, kind, share, strike, days, exercise, barrier in trades
    )
