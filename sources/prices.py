"""One rate from a series' cells: the mid of two sides, for one unit, with its unit settled."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ..settings.messages import Message
from .cells.units import unit_needed
from .currencies import looks_upside_down
from .grid import Cells, Numbers, Positions
from .journal import Journal, listed
from .typed import Typed

_LOW_RATE_CURRENCIES = ["USD", "EUR", "GBP", "CHF", "JPY"]
_HIGHEST_LOW_RATE = 0.3
_LOTS = 10 ** np.arange(7)


def mid_rates(
    typed: Typed, fields: dict[str, Cells], lines: Positions, journal: Journal
) -> pa.Array:
    buy = _numbers(typed.values["rate"])
    sell = _numbers(typed.values.get("sell", typed.values["rate"]))
    standing = journal.standing(len(buy))
    journal.leave_out(standing & np.isnan(buy), fields["rate"], "is no rate")
    if "sell" in fields:
        journal.leave_out(standing & np.isnan(sell), fields["sell"], "is no rate")
        _check_spreads(buy, sell, fields["sell"], lines, journal)
    rates = np.where(buy == sell, buy, np.round((buy + sell) / 2, 12))
    if "per" in typed.values:
        per = _numbers(typed.values["per"])
        journal.fault(~np.isin(per, _LOTS), fields["per"], Message("not_a_lot"))
        rates = rates / np.where(per > 0, per, np.nan)
    return pa.array(rates, from_pandas=True)


def warn_if_upside_down(values: dict[str, pa.Array], journal: Journal) -> None:
    fixings = pa.table({name: values[name] for name in ("base", "quote", "rate")})
    fixings = fixings.filter(journal.standing(fixings.num_rows)).drop_null()
    for pair in (
        fixings.group_by(["base", "quote"]).aggregate([("rate", "approximate_median")]).to_pylist()
    ):
        base, quote, rate = pair["base"], pair["quote"], pair["rate_approximate_median"]
        if looks_upside_down(base, quote, rate):
            journal.warnings.append(
                Message(
                    "pair_upside_down", pair=f"{base}/{quote}", base=base, quote=quote, rate=rate
                )
            )


def refuse_doubtful_unit(
    rates: pa.Array, currencies: pa.Array, cells: Cells, is_standard: bool, journal: Journal
) -> None:
    """Refuse interest rates with no unit, unless they are in our layout and read like fractions.

    A publisher's 0.05 may be 5% or 0.05%: both have been the dollar's rate.
    """
    points = pd.DataFrame({"rate": np.abs(_numbers(rates)), "currency": currencies.to_pandas()})
    points = points[journal.standing(len(points))]
    typical = points.groupby("currency")["rate"].transform("median")
    too_high = points["currency"].isin(_LOW_RATE_CURRENCIES) & (typical > _HIGHEST_LOW_RATE)
    doubtful = points[(typical > 1) | too_high | (not is_standard)]
    if len(doubtful):
        raise unit_needed(cells, doubtful.sort_values("rate").index[-1])
    if (points["rate"] > 1).any():
        journal.warnings.append(Message("fractions_above_one", column=cells.name))


def _check_spreads(
    buy: Numbers, sell: Numbers, cells: Cells, lines: Positions, journal: Journal
) -> None:
    """A slip in one side would reach the mid halved, where screening cannot know it."""
    if np.nanmin(buy, initial=1) < 0:
        return
    with np.errstate(divide="ignore", invalid="ignore"):
        spreads = pd.Series(np.log(sell / buy))
    usual = spreads.dropna().rolling(7, center=True, min_periods=1).median().reindex(spreads.index)
    slipped = (((spreads - usual).abs() > np.log(3)) | np.isinf(spreads)).to_numpy()
    journal.fault(slipped, cells, Message("far_from_buying_rate"))
    if (crossed := (buy > sell) & journal.standing(len(buy))).any():
        doubt = Message("buy_above_sell", lines=listed(lines[crossed]))
        journal.warnings.append(Message.joined([doubt, Message("mid_kept")]))


def _numbers(values: pa.Array) -> Numbers:
    return values.to_numpy(zero_copy_only=False)
