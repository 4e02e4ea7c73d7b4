"""Made-up files in the layouts of central banks, where they are at hand."""

import pytest

from descalce.sources.journal import Unreadable

DAY = "2025-06-16"


@pytest.mark.parametrize(
    ("name", "keys", "count", "day", "rates"),
    [
        ("unit_row.xlsx", {"pair": "JPY/HUF"}, 5, DAY, {"JPY/HUF": 2.405}),
        ("unit_row.xlsx", {"pair": "USD/HUF"}, 5, DAY, {"USD/HUF": 350.2}),
        ("unit_in_title.xlsx", {"pair": "JPY/DZD"}, 5, DAY, {"JPY/DZD": 0.9025}),
        ("unit_column.csv", {"pair": "JPY/RUB"}, 5, DAY, {"JPY/RUB": 0.5425}),
        ("dollar_word.csv", {"quote": "PLN"}, 10, DAY, {"AUD/PLN": 2.401, "EUR/PLN": 4.205}),
        ("dollar_word_wide.csv", {"pair": "USD/PLN"}, 5, DAY, {"USD/PLN": 3.702}),
        ("uf_ivp.xlsx", {"pair": "CLF/CLP"}, 5, DAY, {"CLF/CLP": 39100.5}),
        ("year_month_once.csv", {"pair": "USD/SGD"}, 8, "2025-02-04", {"USD/SGD": 1.358}),
        ("year_month_once.csv", {"pair": "JPY/SGD"}, 8, "2024-12-31", {"JPY/SGD": 0.00863}),
        ("continued_block.tsv", {"pair": "USD/UYU"}, 7, "2025-06-10", {"USD/UYU": 41.246}),
        ("quote_given.csv", {"quote": "ILS"}, 10, DAY, {"USD/ILS": 3.511, "JPY/ILS": 0.02421}),
        ("base_given.csv", {"base": "AUD"}, 10, DAY, {"AUD/USD": 0.651, "AUD/EUR": 0.561}),
        ("index_beside_pair.csv", {"pair": "NZD/USD"}, 5, DAY, {"NZD/USD": 0.601}),
        ("daily_and_monthly.xlsx", {"pair": "USD/ARS"}, 44, "2025-04-01", {"USD/ARS": 1100}),
    ],
)
def test_the_rates_are_read(fixings, real_data, name, keys, count, day, rates):
    found = fixings((real_data / "awkward" / name).read_bytes(), **keys)
    assert sum(map(len, found.values())) == count
    assert {pair: by_day[day] for pair, by_day in found.items()} == rates


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("unit_mult.csv", {"pair": "JPY/NOK"}, "UNIT_MULT scales"),
        ("dollar_word.csv", {"pair": "USD/PLN"}, "none of its series is USD/PLN"),
        ("usd_ils.csv", {"base": "ILS"}, '"USD/ILS" and --base ILS disagree'),
    ],
)
def test_the_file_is_refused(fixings, real_data, name, keys, cause):
    with pytest.raises(Unreadable, match=cause):
        fixings((real_data / "awkward" / name).read_bytes(), **keys)
