"""Trades whose direction is in a column of its own, and not in their notional's sign."""

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from .grid import Cells, Mask
from .journal import Journal
from .vocabulary import key, meanings


def side_column(spare: list[Cells]) -> Cells | None:
    """Find the directions by their look, if no header named them."""
    for column in spare:
        written = {key(text) for text in column.sample()}
        # Alone, "C" may be a rating and "long" a term.
        telling = written in ({"c", "v"}, {"b", "s"}) or written & {
            "buy",
            "sell",
            "compra",
            "venta",
            "venda",
        }
        if telling and all(map(_side, written)):
            return column
    return None


def signed(notionals: pa.Array, sides: Cells, journal: Journal) -> pa.Array:
    amounts = notionals.to_numpy(zero_copy_only=False)
    bought, sold = (_rows(sides, side) for side in ("buy", "sell"))
    if (amounts < 0).any() or not sides.filled.any():
        against = (bought & (amounts < 0)) | (sold & (amounts > 0))
        journal.fault(
            against,
            sides,
            Message.joined([Message("against_sign"), Message("ignore_if_sign_is_right")]),
        )
        return notionals
    why = Message.joined([Message("not_buy_or_sell"), Message("map_it", section="[values.side]")])
    journal.fault(~bought & ~sold, sides, why)
    journal.notes.append(f"A notional is negative where {sides.name} says that it is sold.")
    return pa.array(np.where(sold, -amounts, amounts), from_pandas=True)


def _rows(sides: Cells, side: str) -> Mask:
    return sides.where(lambda text: _side(text) == side)


def _side(text: str) -> str | None:
    return meanings("sides").get(key(text))
