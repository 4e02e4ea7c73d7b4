"""A lot that a file states is used, or the file is refused. It is never passed over."""

from datetime import date

import pytest

from descalce.sources.journal import Unreadable

DAY = "2025-06-16"
YEN = {"JPY/HUF": {DAY: 2.405}}
BOTH = {"EUR/HUF": {DAY: 401.1}} | YEN


def wide(above="", header="Date;EUR;JPY", under="", below=""):
    return "\n".join(filter(None, [above, header, under, f"{DAY};401.1;240.5", below])) + "\n"


def single(above="", header="Date;Rate", below=""):
    return "\n".join(filter(None, [above, header, f"{DAY};240.5", below])) + "\n"


@pytest.mark.parametrize(
    "file",
    [
        wide(under="Egység;1;100"),
        wide(header="Päivä;EUR;JPY", under="Yksikkö;1;100"),
        wide(header="Päivä;EUR;JPY", under="Yksikkö;1;100", above="Valuuttakurssit"),
        wide(under=";1;100"),
        wide(under="Base;1;100"),
        f"Date,Currency,Rate\n{DAY},EURO ZONE (EUR),401.1\n{DAY},JAPAN (100 YEN) (JPY),240.5\n",
        wide(under="Unidades;;100"),
        wide(under="Unit;1.00;100.00"),
        wide(under="Unit;1 EUR;100 JPY"),
        wide(under=";per unit;per 100 units"),
        wide(under=";x1;x100"),
        wide(under=";euro;jen\nJednotka;1;100"),
        wide(above="Quantité;1;100"),
        wide(below="\nkod ISO;EUR;JPY\nliczba jednostek;1;100"),
        wide(below="kod ISO;EUR;JPY\nliczba jednostek;1;100"),
        wide(header="Date;1 EUR;100 JPY"),
        wide(header="Date;EUR1;JPY100"),
        wide(header="Date;Euro;Yen (100)"),
        wide(header="Date;EUR (1);JPY (100)"),
        wide(header="Date;Euro;Yen(100Yen)"),
        wide(header="Datum;1 Euro;100 Japanischer Yen"),
        wide(header="日期;欧元;100日元"),
        wide(header="Date;HUF/EUR;HUF/100 JPY").replace("HUF/EUR", "EUR/HUF"),
        wide(header="Date;HUF per unit of Euro;HUF per 100 units of Japanese Yen"),
        wide(above="Forints per unit (JPY per 100 units)"),
        wide(above="Exchange rates;JPY per 100"),
        wide(above=";EUR per unit and JPY per 100 units"),
        wide(above=";;per 100 units"),
        wide(above="Rates for 1 EUR and 100 JPY"),
        wide(below="\nNote: the yen is quoted per 100 units."),
        wide(below="\nNota: cotización por cada 100 yenes"),
        wide(header="Date;EUR;JPY*", below="\n* per 100 units"),
        wide(header="Date;EUR;100 JPY", below="\nSome currencies are per 100 units"),
        f"Date;EUR_quant;EUR;JPY_quant;JPY\n{DAY};1;401.1;100;240.5\n",
        f"Date;Currency;Nominal value;Rate\n{DAY};EUR;1;401.1\n{DAY};JPY;100;240.5\n",
        f"Datum;země;množství;kód;kurz\n{DAY};EMU;1;EUR;401,1\n{DAY};Japonsko;100;JPY;240,5\n",
        f"Date;Currency;Rate\n{DAY};1 EUR;401.1\n{DAY};100 JPY;240.5\n",
        f"Date;D1;Value\n{DAY};EUR1;401.1\n{DAY};JPY100;240.5\n",
        f"Date;Pair;Rate\n{DAY};EUR/HUF;401.1\n{DAY};100JPY/HUF;240.5\n",
        f"Date;Currency;Name;Rate\n{DAY};EUR;Euro;401.1\n{DAY};JPY;100 Japanese yen;240.5\n",
        f"Date;Currency;Unit;Rate\n{DAY};EUR;1 unit;401.1\n{DAY};JPY;100 units;240.5\n",
        f"JPY: per 100 units\nDate;Currency;Rate\n{DAY};EUR;401.1\n{DAY};JPY;240.5\n",
        f"Currency;Unit;{DAY};2025-06-17;2025-06-18\nEUR;1;401.1;;\nJPY;100;240.5;;\n",
        f"Currency;{DAY};2025-06-17;2025-06-18\nEUR;401.1;;\nJPY;240.5;;\n\nJPY is per 100 units\n",
    ],
)
def test_each_currency_has_its_own_lot(fixings, file):
    assert fixings(file, quote="HUF") == BOTH
    assert fixings(file, pair="JPY/HUF") == YEN


@pytest.mark.parametrize(
    ("written", "size"),
    [("10", 10), ("100", 100), ("1000", 1000), ("1,000", 1000), ("10 000", 10_000)],
)
@pytest.mark.parametrize(
    "file",
    [
        single(above="{} JPY / HUF"),
        single(above="Cours du yen (pour {} unités)"),
        single(above="Forintos por cada {} JPY"),
        single(above="HUF per {} units of foreign currency"),
        single(above="Unit:;{}"),
        single(header="Date;JPY {} = HUF"),
        single(above="Quotation basis: {} JPY"),
        single(above="Nominal: {}"),
        single(below="\nSource: the bank. Quoted per {} JPY."),
        single(header="Date;Rate per {} units"),
        single(header="Date;JPY/HUF ({})"),
        f"Date;Number of units;Rate\n{DAY};{{}};240.5\n",
        f"Tanggal;Nilai;Kurs\n{DAY};{{}};240.5\n",
        f"Date;Base;Quote;Rate per {{}}\n{DAY};JPY;HUF;240.5\n",
        f"Date;{{0}} JPY buy;{{0}} JPY sell\n{DAY};240.4;240.6\n",
    ],
)
def test_a_lot_of_any_size(fixings, file, written, size):
    found = fixings(file.format(written), pair="JPY/HUF")
    assert found == {"JPY/HUF": {DAY: pytest.approx(240.5 / size)}}


def test_a_title_may_give_every_currency_one_lot(fixings):
    found = fixings(wide(above="HUF per 100 units of foreign currency"), quote="HUF")
    assert found == {"EUR/HUF": {DAY: 4.011}} | YEN


def test_a_row_of_lots_in_a_workbook_and_under_a_stated_header(fixings, sheets):
    rows = [["Dátum/ISO", "EUR", "IDR"], ["Egység", 1, 1000], [date(2025, 6, 16), 401.1, 21.5]]
    assert fixings(sheets(A=rows), pair="IDR/HUF") == {"IDR/HUF": {DAY: 0.0215}}
    assert fixings(wide(under="Unit;1;100"), quote="HUF", header_line=1) == BOTH


@pytest.mark.parametrize(
    "title",
    [
        "Table 10. Exchange rates",
        "Cuadro 100",
        "JPY, 10 June 2025",
        "Fixing of JPY at 10:00",
        "H.10 release",
        "Index 2010=100",
        "Rows: 100",
        "Series;SF100",
        "Updated;2025-10-10",
        "Trades of over 100 USD",
        "Volumes: USD 100 million",
        "100% of trades",
        "Multiplier:;1",
        "Decimals;1",
        "Tel. 555-1000",
        "Anexo 10",
        "Lunes 10 de junio",
        "Top 10 currencies",
        "Spread: 100 basis points",
        "Índice, base 100",
    ],
)
def test_other_numbers_are_no_lot(fixings, title):
    assert fixings(single(above=title), pair="JPY/HUF") == {"JPY/HUF": {DAY: 240.5}}


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (single(above="Kurssi 100 yksikköä kohti"), "100 yksikköä"),
        (single(above="Yksikkö;100"), "Yksikkö 100"),
        (single(above="10 jeniä"), "10 jeniä"),
        (single(header="Date;Kurssi 10"), "Kurssi 10"),
        (f"Date;Quotation basis;Rate\n{DAY};100;240.5\n", "Quotation basis"),
        (single(above="Multiplier:;0.01"), "Multiplier: 0.01"),
        (single(above="UNIT_MULT;2"), "UNIT_MULT 2"),
        (single(above="Forints per hundred yen"), "per hundred"),
        (single(header="Date;Rate (thousands)"), "thousands"),
        (single(header="Date;Cents per yen"), "Cents"),
        (wide(above="Per 100 units, except the euro"), "except"),
        (wide(below="\nJPY and KRW are quoted per 100 units"), "JPY and KRW"),
        (wide(below="\nNote: JPY;KRW per 100 units"), "Note: JPY"),
        (wide(below="\nSome currencies are per 100 units"), "Some currencies"),
        (wide(above=";per 100 units;", header="Date;KRW;JPY"), "per 100 units"),
        (wide(under="Unit;1;500"), "500"),
        (f"Date;Yksikkö;Rate\n{DAY};100;240.5\n", "Yksikkö"),
    ],
)
def test_a_doubtful_lot_is_refused_until_a_mapping_gives_it(fixings, file, cause):
    with pytest.raises(Unreadable, match=cause):
        fixings(file, pair="JPY/HUF")
    assert fixings(file, pair="JPY/HUF", constants={"per": 100}) == YEN


@pytest.mark.parametrize(
    ("file", "keys"),
    [
        (wide(header="Date;EUR;100 JPY", under="Unit;1;1000"), {}),
        (single(above="100 JPY", header="Date;1 JPY"), {}),
        (f"Date;Units;100 JPY\n{DAY};1;240.5\n", {}),
        (single(header="Date;100 JPY"), {"constants": {"per": 10}}),
    ],
)
def test_lots_that_disagree_are_refused(fixings, file, keys):
    with pytest.raises(Unreadable, match="disagree on how many JPY"):
        fixings(file, pair="JPY/HUF", **keys)


def test_a_lot_may_change_from_row_to_row_in_a_column_but_not_in_a_second_header(fixings):
    file = f"Date;Nominal value;Rate\n{DAY};100;240.5\n2025-06-17;10;24.1\n"
    assert fixings(file, pair="JPY/HUF") == {"JPY/HUF": {DAY: 2.405, "2025-06-17": 2.41}}
    with pytest.raises(Unreadable, match="line 4 starts another table"):
        fixings(wide(under="Unit;1;100", below="Unit;1;10\n2025-06-17;401;24.1"), quote="HUF")


def test_a_cell_that_is_no_lot_is_a_bad_row(read):
    rows = "".join(
        f"2025-06-1{day};{lot};240.5\n" for day, lot in enumerate([100, 100, 100, 50, ""])
    )
    found = read("Date;Nominal value;Rate\n" + rows, "fx", pair="JPY/HUF")
    assert [fault[:2] for fault in found.faults] == [(5, "Nominal value"), (6, "Nominal value")]
    file = "Date;EUR units;EUR;JPY units;JPY\n2025-06-16;1;401.1;100;240.5"
    file += "\n2025-06-17;1;401.1;100;240.5\n2025-06-18;1;401.1;1OO;240.5\n"
    assert [fault[:2] for fault in read(file, "fx", quote="HUF").faults] == [(4, "JPY units")]


@pytest.mark.parametrize(
    "file",
    [
        f"TIME_PERIOD,UNIT_MULT,OBS_VALUE\n{DAY},2,240.5\n",
        f"TIME_PERIOD,UNIT_MULT,JPY\n{DAY},-2,240.5\n",
        f"TIME_PERIOD,Unit Multiplier,OBS_VALUE\n{DAY},Hundreds,240.5\n",
        f"Time,PowerCode Code,Value\n{DAY},3,240.5\n",
    ],
)
def test_a_power_of_ten_is_refused_in_any_layout(fixings, file):
    with pytest.raises(Unreadable, match="power of ten"):
        fixings(file, pair="JPY/HUF")


def test_a_power_of_ten_in_other_rows_refuses_nothing(fixings):
    file = f"BASE_CUR,UNIT_MULT,TIME_PERIOD,OBS_VALUE\nEUR,0,{DAY},401.1\nJPY,2,{DAY},240.5\n"
    assert fixings(file, pair="EUR/HUF") == {"EUR/HUF": {DAY: 401.1}}


@pytest.mark.parametrize("header", ["Value", "JPY"])
def test_a_column_of_lots_is_not_passed_over_when_another_is_chosen(fixings, header):
    with pytest.raises(Unreadable, match=f'the column "{header}"'):
        fixings(f"Date;{header};HUF\n{DAY};100;240.5\n", pair="JPY/HUF", column="HUF")


def test_a_pegged_rate_is_no_lot(fixings):
    assert fixings(f"Date;Peg\n{DAY};100\n", pair="USD/XCD") == {"USD/XCD": {DAY: 100}}
    with pytest.raises(Unreadable, match="no column of rates"):
        fixings(f"Date;Nominal value\n{DAY};100\n", pair="JPY/RUB")


def test_a_unit_that_cannot_apply_is_refused(read):
    with pytest.raises(Unreadable, match="--unit thousands does not apply"):
        read(single(), "fx", pair="JPY/HUF", unit="thousands")
    with pytest.raises(Unreadable, match="--unit percent disagrees"):
        read(f"Date;3M (bp)\n{DAY};43\n", "curves", currency="USD", unit="percent")


def test_a_column_gives_the_unit_of_interest_rates(read):
    file = f"date,currency,tenor_days,rate,unit\n{DAY},CHF,90,0.05,Percent\n"
    assert read(file, "curves")["rate"] == [0.0005]
    with pytest.raises(Unreadable, match="several units"):
        read(file + f"{DAY},CHF,180,7,bp\n", "curves")
    with pytest.raises(Unreadable, match="power of ten"):
        read(file.replace("unit", "UNIT_MULT").replace("Percent", "-2"), "curves")
