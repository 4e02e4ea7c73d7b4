import numpy as np
import pytest

from descalce.tasks.state.market.returns import Returns

DATES = np.datetime64("2024-01-01") + 2 * np.arange(401)
VALUES = np.random.default_rng(0).normal(size=(400, 2))


@pytest.mark.parametrize("count", [1, 127, 128, 129, 256, 400])
def test_a_days_hash_changes_with_each_return_and_date_up_to_it_and_no_later_one(count):
    day = DATES[count].item()
    original = Returns(DATES, VALUES).hash_until(day)
    assert Returns(DATES[: count + 1], VALUES[:count]).hash_until(day) == original
    for row in range(len(VALUES)):
        values, dates = VALUES.copy(), DATES.copy()
        values[row, 1] += 1e-12
        dates[row] -= 1
        assert (Returns(DATES, values).hash_until(day) != original) == (row < count)
        assert (Returns(dates, VALUES).hash_until(day) != original) == (row <= count)
