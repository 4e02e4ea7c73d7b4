import pandas as pd
import pytest
from pydantic import ValidationError

from descalce.settings.sections.fixings import Fixings
from descalce.tasks.state.market.screening import screen_fixings


def series(rates, pair="USD/UYU", source=None, start="2025-12-01"):
    base, quote = pair.split("/")
    dates = pd.date_range(start, periods=len(rates))
    return pd.DataFrame(
        {"date": dates, "base": base, "quote": quote, "source": source, "rate": rates}
    )


def test_slips_are_set_aside_and_jumps_flagged_whatever_the_rows_order():
    screened = screen_fixings(series([40, 40.1, 4010, 40.2, 60])[::-1], Fixings())
    assert screened.usable["rate"].to_dict() == {4: 60, 3: 40.2, 1: 40.1, 0: 40}
    assert screened.findings["status"].tolist() == ["set_aside", "flagged"]
    slip, jump = screened.findings["reason"]
    assert slip.startswith("about 100 times the 40.1 of 2025-12-02")
    assert jump == "moved +49.3% from the 40.2 of 2025-12-04"


def test_the_setting_that_a_finding_names_frees_a_real_collapse():
    rows = series([40, 41, 400, 405, 410])
    frozen = screen_fixings(rows, Fixings())
    assert len(frozen.usable) == 2
    named = frozen.findings["reason"].iloc[-1].split('"')[1]
    assert len(screen_fixings(rows, Fixings(accept=[named])).usable) == 5


def test_settings_reject_by_pair_dates_and_source():
    rows = pd.concat([series([40, 41, 42], source=name) for name in ("bcu", "board")])
    settings = Fixings(reject=["UYU/USD 2025-12-02..2025-12-03 board"])
    findings = screen_fixings(rows, settings).findings
    assert findings[["source", "rate"]].to_numpy().tolist() == [["board", 41], ["board", 42]]
    with pytest.raises(ValidationError, match="USD/UYU 2002-06-20"):
        Fixings(accept=["yesterday"])


@pytest.mark.parametrize(
    "rival", [series([1 / 40] * 30, source="b"), series([40.0] * 30, "UYU/USD", start="2025-12-03")]
)
def test_a_series_upside_down_against_another_is_not_used(rival):
    stored = series([40, 40.1], source="a")
    screened = screen_fixings(pd.concat([rival, stored]), Fixings())
    assert screened.usable["rate"].tolist() == [40, 40.1]
    assert screened.findings["reason"].str.startswith("upside down").all()


def test_a_pair_and_its_true_inverse_agree():
    rows = pd.concat([series([40, 40.1]), series([1 / 40, 1 / 40.1], "UYU/USD")])
    assert screen_fixings(rows, Fixings()).findings.empty


def test_no_fixings():
    assert screen_fixings(series([]), Fixings()).usable.empty
