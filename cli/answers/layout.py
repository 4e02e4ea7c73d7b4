"""What every answer's text and JSON are made with."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...reports.text_table import percent, printable, whole


def in_blocks(blocks: Mapping[str, Sequence[str]]) -> str:
    """Indent each block's lines under its title. One with no lines is left out."""
    titled = ([printable(title), *lines] for title, lines in blocks.items() if lines)
    text = "\n\n".join("\n  ".join(lines) for lines in titled)
    return "\n".join(line.rstrip() for line in text.splitlines())


def share(fraction: Any) -> str:
    return percent(None if pd.isna(fraction) else fraction)


def money(amount: Any) -> str:
    return "n/a" if pd.isna(amount) else whole(amount)


def plain(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:,.15g}" if isinstance(value, float) else str(value)


def dumped(answer: Mapping[str, Any]) -> str:
    return json.dumps(_standard(answer), indent=2, default=str, allow_nan=False)


def _standard(value: Any) -> Any:
    """JSON has no NaN and no infinity. A frame becomes a list of its rows."""
    if isinstance(value, pd.DataFrame):
        value = value.reset_index(drop=value.index.name is None).to_dict("records")
    if isinstance(value, Mapping):
        return {name: _standard(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_standard(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
