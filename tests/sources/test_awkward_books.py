"""Loan books and a curve as spreadsheets and other systems really save them."""

from datetime import date

import pytest


@pytest.fixture
def awkward(read, real_data):
    return lambda name, *dataset: read((real_data / "awkward" / name).read_bytes(), *dataset)


def test_error_cells_are_faults(awkward):
    assert [line for line, _, _ in awkward("error_cells.xlsx").faults] == [3, 4, 5]


def test_formulas_with_no_value_are_faults(awkward):
    found = awkward("formulas_not_computed.xlsx")
    assert found.faults
    assert all("formula" in reason for _, _, reason in found.faults)


def test_merged_cells_hold_for_each_of_their_rows(awkward):
    found = awkward("merged_cells.xlsx")
    assert found["maturity_date"][:3] == [date(2027, 3, 15)] * 3
    assert found["days_past_due"][3:] == [120, 120]


def test_days_are_counted_from_1904(awkward):
    maturities = awkward("dates_1904.xlsx")["maturity_date"]
    assert maturities == [date(year, 3, 15) for year in range(2027, 2032)]


def test_an_int96_maturity_is_open_ended(awkward):
    assert awkward("int96_open_ended.parquet")["maturity_date"][1] == date(9999, 12, 31)


def test_terms_are_whole_within_a_rounding_error(awkward):
    assert set(awkward("tenor_float.csv", "curves")["tenor_days"]) == {7, 30, 90}
