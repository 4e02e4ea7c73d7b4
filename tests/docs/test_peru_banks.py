"""The study of Peru's banks, on one bank's published statement."""

from pathlib import Path

import pytest

STUDIES = Path(__file__).parents[2] / "docs" / "studies"


def test_bbva_ties_to_its_published_statement(real_data, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(STUDIES)
    from peru_runs import published, query, tie_out
    from peru_statements import statements

    banks = statements(real_data)
    assert len(banks) == 17
    folder = published(banks["BBVA"], tmp_path / "bbva")
    stored = tie_out(banks["BBVA"], folder)["warehouse"]
    in_thousands = {"assets": 111_229_269.595, "loans": 77_674_629.249, "provisions": 4_119_037.53}
    assert dict(stored[list(in_thousands)] / 1000) == pytest.approx(in_thousands, abs=0.01)
    assert list(stored.filter(like="ratio")) == pytest.approx([0.1595, 0.1276, 0.1276], abs=5e-5)

    sql = "SELECT fx_gain, rwa FROM results.capital_path WHERE scenario = 'deval_60' ORDER BY month"
    path = query(folder, sql)
    assert path.rwa[0] == pytest.approx(99_900_295_844)
    assert abs(path.fx_gain.sum()) < 1e5, "the forward closes a position of 150 million"
