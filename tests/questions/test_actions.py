"""An action gives what a run gives on files that were changed by hand."""

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance
from random_bank import AMOUNTS

from descalce.questions import what_if
from descalce.settings.errors import DataRefused, SettingsError

FIGURES = ["lowest_ratio", "shortfall", "credit_loss", "option_ratio", "supervisor_ratio"]
NEW_LOANS = [
    loan("new1", balance=9000.0, provision=90.0, rating="BB", max_depreciation=0.1),
    loan("new2", obligor_id="1", currency="UYU", balance=50_000.0, provision=0.0, rating="CCC"),
]


@pytest.fixture(scope="module")
def spot(inputs):
    return inputs["fx"]["rate"].iat[-1]


def net_of_provisions(loans):
    net = loans["balance"] + loans["accrued_interest"].fillna(0) - loans["provision"].fillna(0)
    return net.groupby(loans["currency"]).sum()


def plus(inputs, assets, liabilities):
    sheet = inputs["balance"].set_index("currency")
    sheet["assets"] = sheet["assets"].add(pd.Series(assets), fill_value=0)
    sheet["liabilities"] = sheet["liabilities"].add(pd.Series(liabilities), fill_value=0)
    return sheet.reset_index()


def sale(inputs, spot, folder):
    is_sold = inputs["loans"]["Branch"] == "o'higgins"
    repaid = -net_of_provisions(inputs["loans"][is_sold])
    changed = {"loans": inputs["loans"][~is_sold], "balance": plus(inputs, repaid, repaid)}
    return {"sell": "branch = 'o''higgins'"}, changed


def conversion(inputs, spot, folder):
    loans = inputs["loans"].copy()
    chosen = (loans["currency"] == "USD") & loans["rating"].isin(["B", "CCC", "D"])
    dollars = net_of_provisions(loans[chosen])["USD"]
    loans.loc[chosen, AMOUNTS] *= spot
    loans.loc[chosen, "currency"] = "UYU"
    moved = {"USD": -dollars, "UYU": dollars * spot}
    changed = {"loans": loans, "balance": plus(inputs, moved, moved)}
    return {"convert": "rating IN ('B', 'CCC', 'D')"}, changed


def lending(inputs, spot, folder):
    new = pd.DataFrame(NEW_LOANS)
    new.drop(columns="as_of").to_csv(folder / "new.csv", index=False)
    changed = {
        "loans": pd.concat([inputs["loans"], new.assign(assessed_on=TODAY, originated_on=TODAY)]),
        "balance": plus(inputs, {"USD": 8910, "UYU": 50_000}, {"USD": 9000, "UYU": 50_000}),
        "capital": inputs["capital"].assign(capital=700_000 - 90 * spot, tier1=500_000 - 90 * spot),
    }
    return {"add_loans": folder / "new.csv"}, changed


def equity(inputs, spot, folder):
    sheet = plus(inputs, {"UYU": 200_000}, {"UYU": 0})
    # Cash weighs nothing, so the weighted assets stay as they were.
    sheet["risk_weight"] *= inputs["balance"]["assets"] / sheet["assets"]
    changed = {
        "balance": sheet,
        "capital": inputs["capital"].assign(capital=900_000.0, tier1=700_000.0),
    }
    return {"add_capital": 200_000}, changed


def forward(inputs, spot, folder):
    trade = {"as_of": TODAY, "trade_id": "f", "kind": "forward", "currency": "USD"}
    terms = {"notional": -4000.0, "strike": spot * np.exp(0.05), "maturity_date": in_days(360)}
    return {"hedge": {"usd": -4000}}, {"derivatives": [trade | terms]}


def several(inputs, spot, folder):
    asked, changed = {}, {}
    for action in (sale, conversion, forward):
        arguments, rows = action(inputs | changed, spot, folder)
        asked, changed = asked | arguments, changed | rows
    return asked, changed


@pytest.mark.parametrize("action", [sale, conversion, lending, equity, forward, several])
def test_an_action_gives_what_a_run_of_the_changed_bank_gives(
    action, inputs, spot, bank_of, published, tmp_path
):
    arguments, changed = action(inputs, spot, tmp_path)
    answer = what_if(published.folder, scenario="crisis", **arguments)
    stored = published.sql("FROM results.capital_plan WHERE scenario = 'crisis'").iloc[0]
    real = bank_of(**changed).analyse()["capital_plan"].loc["crisis"]
    for outcome, run in ((answer.before, stored), (answer.after, real)):
        assert [outcome.figures[name] for name in FIGURES] == pytest.approx(
            list(run[FIGURES]), 1e-9
        )
    assert answer.after.option_ratio != pytest.approx(answer.before.option_ratio, 1e-3)


def test_batches_and_loan_weights_give_the_same_as_a_run(
    inputs, spot, bank_of, tmp_path, monkeypatch
):
    settings = "[dask]\npartition_loans = 30\n[capital]\nloan_weights = true\n"
    bank = bank_of(settings)
    bank.store()
    arguments, changed = several(inputs, spot, tmp_path)
    real = bank_of(settings, **changed).analyse()["capital_plan"].loc["crisis"]
    whole = what_if(bank.folder, scenario="crisis", by="branch", **arguments).before
    monkeypatch.setattr("descalce.questions.published._BATCHES_HELD", 1)
    batched = what_if(bank.folder, scenario="crisis", by="branch", **arguments)
    found = [batched.after.figures[name] for name in FIGURES]
    assert found == pytest.approx(list(real[FIGURES]), 1e-9)
    pd.testing.assert_frame_equal(batched.before.by, whole.by)

    raised = what_if(bank.folder, add_capital=70_000)
    assert raised.after.reported_ratio == pytest.approx(1.1 * raised.before.reported_ratio)
    for outcome in (raised.before, raised.after):
        path = outcome.capital_path
        tier1 = (path["capital"] - 200_000) / path["rwa"]
        assert outcome.lowest_tier1_ratio == pytest.approx(tier1.min())


def test_an_estimate_that_an_action_moves_is_named(published):
    assert what_if(published.folder, add_capital=1).estimates.empty
    moved = what_if(published.folder, sell="in_default").estimates.set_index("estimate")
    # They were all rated B a year ago, and a book without them shows no default.
    assert moved["after"]["the PD of B"] < 0.01 < moved["before"]["the PD of B"]


def test_a_hedge_shows_its_carry_and_the_limit_that_it_would_pass(published, spot):
    large, small = (what_if(published.folder, hedge={"USD": it}) for it in (50_000, 100))
    carry, dealing = 50_000 * spot * np.expm1(0.09 - 0.04), 50_000 * spot * 0.002
    assert large.costs["yearly_cost"].item() == pytest.approx(carry + dealing)
    assert large.limits[["figure", "threshold"]].to_numpy().tolist() == [
        ["long_position_share", 0.5]
    ]
    assert small.limits.empty


def test_losses_by_a_column_add_up_to_the_totals(published):
    answer = what_if(published.folder, depreciation=0.6, by="branch", sell="branch = 'north'")
    assert sorted(answer.after.by.index) == ["o'higgins", "south"]
    for outcome in (answer.before, answer.after):
        assert outcome.by["option_loss"].sum() == pytest.approx(outcome.option_loss)
        assert outcome.by["credit_loss"].sum() == pytest.approx(outcome.credit_loss)


def test_todays_ratio_needs_no_option_view(bank):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04 }")
    bank.load("fx", fixings([40.0]))
    bank.load("loans", [loan(1, balance=5.0, pd=0.02)])
    bank.load("balance", balance(("USD", 10, 10, 1), ("UYU", 600, 450, 1)))
    bank.load("capital", [{"as_of": TODAY, "capital": 150.0}])
    bank.store()
    before = what_if(bank.folder, depreciation=0.2).before
    assert "daily returns" in before.missing["option"]
    assert before.reported_ratio == pytest.approx(150 / 1000)


def test_selling_the_whole_book_leaves_no_loss(published):
    after = what_if(published.folder, depreciation=0.6, sell="true", by="segment").after
    assert (after.option_loss, after.credit_loss) == (0, None)
    assert "expected" in after.missing


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("rating = 'Z'", "matches no loan"),
        ("NULL", "true or false"),
        ("balance", "true or false"),
        ("ratng = 'A'", 'did you mean "rating"'),
        ('rating = "A"', "single quotes"),
        ("", "one SQL condition"),
        ("true; SELECT 1", "one SQL condition"),
        ("true) OR (true", "one SQL condition"),
        ("true FROM book", "one SQL condition"),
        ("true, false", "true or false"),
        ("loan_id IN (SELECT '1')", "subquery"),
        ("EXISTS (FROM read_csv('descalce.toml'))", "subquery"),
        ("read_text('descalce.toml') <> ''", "table function"),
        ("balance > avg(balance)", "refused"),
        ("row_number() OVER () = 1", "window"),
        ("random() < 0.5", "same answer"),
        ("maturity_date < current_date", "refused"),
    ],
)
def test_anything_but_one_condition_that_matches_is_refused(published, condition, message):
    with pytest.raises(SettingsError, match=message):
        what_if(published.folder, sell=condition)


def test_local_loans_cannot_be_converted(published):
    with pytest.raises(SettingsError, match="local money already"):
        what_if(published.folder, convert="currency = 'UYU'")


@pytest.mark.parametrize(
    ("row", "message"),
    [(loan("7"), "line 2.*in the book already"), (loan("x", balance="?"), "line 2")],
)
def test_a_wrong_file_of_new_loans_is_refused_by_its_line(published, tmp_path, row, message):
    pd.DataFrame([row]).to_csv(tmp_path / "new.csv", index=False)
    with pytest.raises(DataRefused, match=message):
        what_if(published.folder, add_loans=tmp_path / "new.csv")
