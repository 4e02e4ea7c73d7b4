import pytest

from descalce.cli.options import parse_by_currency
from descalce.settings.bounds import RATE_SHIFT


def test_numbers_by_currency_are_read_as_typed():
    typed = ["usd=35%", " EUR = -0,05", "ARS=400%", "BRL=1.125"]
    read = {"USD": 0.35, "EUR": -0.05, "ARS": 4, "BRL": 1.125}
    assert parse_by_currency("--rate-shift", typed, RATE_SHIFT) == read


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("what-if --depreciation 35", '--depreciation: 35 is outside its range'),
        ("what-if --depreciation much", 'not a number such as 0.35 or "35%"'),
        ("what-if --rate-shift UYU=5", 'write 0.05 or "5%"'),
        ("what-if --currency USD=0.1 --currency usd=0.2", "names USD twice"),
        ("quote --days 9 --interest-rate 4", 'write 0.04 or "4%"'),
        ("quote --days 9 --max-depreciation 20", 'write 0.2 or "20%"'),
        ("quote --days 9 --amount 100,000", "write 100000 or 100"),
        ("quote --days 9 --amount inf", "not a number"),
        ("backfill --from 1526-01-01 --to 2025-12-31", "--from 1526-01-01 is before"),
        ("backfill --from 1926-01-01 --to 2025-12-31", "before 1970"),
        ("run --known-at 0001-01-01", "--known-at"),
    ],
)  # fmt: skip
def test_an_absurd_flag_is_refused_with_a_hint(bank, cli, call, message):
    assert message in cli(*call.split(), "-w", bank.folder, status=2).err
