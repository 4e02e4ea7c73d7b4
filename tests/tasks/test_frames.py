"""Frames that share their empty columns, against pandas' and Arrow's own conversions."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from descalce.tasks.engine.frames import as_frame, rows_at

VALUES = {
    pa.string(): ["a", "b", "c"],
    pa.float64(): [1.5, 2.5, 3.5],
    pa.int64(): [1, 2, 3],
    pa.bool_(): [True, False, True],
    pa.date32(): [date(2025, 1, day) for day in (1, 2, 3)],
}
ROWS = pa.table(
    {
        f"{kind} {name}": pa.array(column, kind)
        for kind, values in VALUES.items()
        for name, column in {
            "empty": [None] * 3,
            "full": values,
            "late": [None, None, values[2]],
            "also empty": [None] * 3,
        }.items()
    }
)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_frame_is_arrows_own(count):
    rows = ROWS[:count]
    pd.testing.assert_frame_equal(as_frame(rows), rows.to_pandas(date_as_object=False))


@pytest.mark.parametrize("positions", [[], [0], [2, 0]])
def test_chosen_rows_are_pandas_own(positions):
    frame, at = ROWS.to_pandas(date_as_object=False), np.array(positions, int)
    pd.testing.assert_frame_equal(rows_at(frame, at), frame.iloc[at])


@pytest.mark.parametrize("make", [as_frame, lambda rows: rows_at(rows.to_pandas(), np.arange(3))])
def test_empty_columns_share_memory_until_one_is_written(make):
    frame = make(ROWS)
    assert np.shares_memory(frame["double empty"], frame["double also empty"])
    frame.loc[0, "double empty"] = 1.0
    assert frame["double also empty"].isna().all()
