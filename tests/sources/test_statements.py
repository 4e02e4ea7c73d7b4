"""A unit, a lot or a direction that a file or its user states is used, or the file is refused."""

import pytest
from pydantic import ValidationError

from descalce.sources.journal import Unreadable
from descalce.sources.mapping import Mapping

HEADER = ["as_of", "loan_id", "obligor_id", "currency", "balance", "maturity_date", "rating"]
LOANS = [["2025-12-31", f"L{n}", "B", "USD", "1500", "2030-01-01", "A"] for n in range(4)]
YEN = [["date", "JPY"], *([f"2025-06-1{day}", "240.5"] for day in range(4))]


@pytest.fixture(params=["title", "note", "beside", "sheet", "cover"])
def saying(request, sheets):
    """Return a file of these rows that has a text in one of the places where people write one."""

    def call(text, rows):
        if request.param == "sheet":
            return sheets(**{text.strip("'"): rows})
        if request.param == "cover":
            return sheets(Cover=[["Report"], [text]], Data=rows)
        placed = {
            "title": [[text], [], *rows],
            "note": [*rows, [], [text]],
            "beside": [rows[0], [*rows[1], "", text], *rows[2:]],
        }
        return sheets(Data=placed[request.param])

    return call


@pytest.mark.parametrize(
    "text", ["En miles de pesos", "USD '000", "R$ mil", "Saldos, MM$", "in USD m"]
)
def test_amounts_said_to_be_multiples_need_their_unit(read, saying, text):
    file = saying(text, [HEADER, *LOANS])
    with pytest.raises(Unreadable, match="may mean that its amounts are not in ones"):
        read(file)
    assert read(file, units={"balance": "thousands"})["balance"] == [1_500_000] * 4
    assert read(file, unit="ones")["balance"] == [1500] * 4


def test_an_option_cannot_overrule_a_stated_multiple_unawares(read, saying):
    with pytest.raises(Unreadable, match="speaks of millions, and --unit thousands disagrees"):
        read(saying("Cifras en millones", [HEADER, *LOANS]), unit="thousands")


def test_rates_said_to_be_in_percent_need_their_unit(read, saying):
    file = saying("Tasas en %", [[*HEADER, "interest_rate"], *([*row, "0.9"] for row in LOANS)])
    with pytest.raises(Unreadable, match='"interest_rate" is not in fractions'):
        read(file)
    assert read(file, unit="percent")["interest_rate"] == [0.009] * 4


@pytest.mark.parametrize(
    "text", ["Cartera MN y ME", "Banco 2000 S.A.", "Loans above 5% of capital"]
)
def test_other_words_refuse_nothing(read, saying, text):
    file = saying(text, [[*HEADER, "interest_rate"], *([*row, "0.09"] for row in LOANS)])
    assert read(file)["balance"] == [1500] * 4


@pytest.mark.parametrize("text", ["per 100 JPY", "per 50 yen", "JPY '00", "All but EUR per 100"])
def test_a_lot_is_used_or_refused(fixings, saying, text):
    file = saying(text, YEN)
    try:
        rates = fixings(file, pair="JPY/HUF")["JPY/HUF"].values()
    except Unreadable:
        rates = fixings(file, pair="JPY/HUF", constants={"per": 100})["JPY/HUF"].values()
    assert set(rates) == {2.405}


@pytest.mark.parametrize(
    "text", ["Inverse rates", "Value of one forint in yen", "Against the euro"]
)
def test_a_doubt_about_the_direction_is_settled_by_naming_the_column(fixings, saying, text):
    file = saying(text, YEN)
    with pytest.raises(Unreadable, match=text):
        fixings(file, pair="JPY/HUF")
    assert set(fixings(file, pair="JPY/HUF", column="JPY")["JPY/HUF"].values()) == {240.5}


@pytest.mark.parametrize(
    "keys",
    [
        {"header_line": 10**9},
        {"tenor_days": 10**9},
        {"allow_bad_rows": 5},
        {"columns": {"balance": 10**9}},
        {"ignore": [0]},
        {"constants": {"per": float("inf")}},
        {"totals": {"balance": float("nan")}},
        {"total_tolerance": 1e300},
        {"local_equivalents": {"rates": {"USD": 1e300}}},
    ],
    ids=str,
)
def test_every_number_of_a_mapping_has_a_bound(keys):
    with pytest.raises(ValidationError):
        Mapping.model_validate(keys)
