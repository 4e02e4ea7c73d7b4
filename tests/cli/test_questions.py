import json
import re

import pytest
from bank import TODAY, Bank, fixings, in_days, loan
from mismatched import balance, garman_kohlhagen, with_loans

from descalce.questions import quote


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    bank = Bank(tmp_path_factory.mktemp("questions"))
    loans = [loan("a", provision=10.0), loan("b", currency="UYU"), loan("c", rating="D")]
    borrower = {"obligor_id": "a", "max_depreciation": 0.6, "assessed_on": in_days(-1), "name": "N"}
    with_loans(bank, loans, rates=[30.0, 40.0], borrowers=[borrower])
    bank.load("balance", balance(("USD", 2000, 1900, 1), ("UYU", 20_000, 9000, 1)))
    bank.store()
    return bank


@pytest.fixture
def ask(bank, cli):
    return lambda *arguments, **how: cli(*arguments, "-w", bank.folder, **how)


def test_what_if_carries_a_shock_to_the_ratio_on_the_runs_own_inputs(bank, ask):
    bank.load("fx", fixings([44.0]))
    stored = sorted(bank.workspace.warehouse.rglob("*"))
    loss = 1000 * garman_kohlhagen(58, 48, 360) - 10 * 58
    with_defaulted = loss + 0.45 * 1000 * 58
    ratio = (15_000 + 1800 - with_defaulted) / (136_000 - with_defaulted)
    for shock in (
        ["--depreciation", "0.45"],
        ["--depreciation", "45%"],
        ["--currency", "usd=0,45"],
    ):
        assert re.search(rf"what_if .* {loss:,.0f} .* {ratio:.2%}", ask("what-if", *shock).out)
    assert sorted(bank.workspace.warehouse.rglob("*")) == stored


def test_what_if_repeats_what_the_runs_capital_assumed(tmp_path, cli):
    bank = with_loans(Bank(tmp_path), [loan("a")], rates=[39.0, 39.5, 40.0])
    bank.load("balance", balance(("USD", 2000, 1900, 1), ("UYU", 20_000, 9000, 1)))
    bank.load("capital", [{"as_of": in_days(-2), "capital": 15_000.0}])
    bank.store()
    said = cli("what-if", "--depreciation", 0.1, "-w", bank.folder).err
    assert "before the first snapshot of the position" in said


def test_what_if_moves_volatility_and_rates_and_replays(ask):
    shocks = ["--replay", in_days(-1), TODAY, "--volatility-factor", 2, "--rate-shift", "UYU=0.1"]
    spot = 40 * 40 / 30
    loss = 1000 * garman_kohlhagen(spot, 48, 360, sd=0.2, r=0.19) - 10 * spot
    assert f"{loss:,.0f}" in ask("what-if", *shocks).out


@pytest.mark.parametrize(
    ("terms", "strike"),
    [
        (["--max-depreciation", 0.1], 44),
        (["--breakeven-rate", 45], 45),
        (["--obligor", "a"], 40 * 1.6),
        (["--obligor", "a", "--max-depreciation", 0.1], 44),
    ],
)
def test_a_quote_is_the_options_share_over_the_loans_life(ask, terms, strike):
    spread = garman_kohlhagen(40, strike, 720) / 40 / 2
    assert f"mismatch: {spread:.2%} a year" in ask("quote", "--days", 720, *terms).out


def test_a_matched_loan_needs_no_spread(ask):
    assert "0.00% a year" in ask("quote", "--days", 90, "--income-currency", "USD").out


def test_explain_goes_from_the_line_to_the_result(ask):
    said = ask("explain", "a").out
    assert "from loans.csv, line 2; borrower from obligors.csv, line 2" in said
    assert "30 in today's money (2025-12-30)" in said
    assert "48 (source: max_depreciation)" in said
    assert f"{1000 * garman_kohlhagen(40, 48, 360):,.2f}" in said
    assert f"{1000 * garman_kohlhagen(54, 48, 360) - 540:,.2f}" in said
    assert "matched" in ask("explain", "b").out
    assert "in default" in ask("explain", "c").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["what-if"], "shocks nothing"),
        (["what-if", "--depreciation", 35], 'write 0.35 or "35%"'),
        (["what-if", "--currency", "USD"], "such as USD=0.35"),
        (["what-if", "--depreciation", 0.1, "--as-of", "2020-01-01"], "No run is published"),
        (["quote"], "--days"),
        (["quote", "--days", 9, "--obligor", "z"], 'no borrower "z"'),
        (["quote", "--days", 9, "--rating", "Z"], '"Z" is not one of'),
        (["quote", "--days", 9, "--rating", "D"], "means default"),
        (["quote", "--days", 9, "--obligor", "c"], 'is rated "D", which means default'),
        (["quote", "--maturity", "2025-12-31"], "must come after"),
        (["what-if", "--currency", "USD=48"], "give --rate USD=48"),
        (["what-if", "--rate", "UYU=1"], "local money"),
        (["what-if", "--rate", "USD=50", "--currency", "USD=0.1"], "both move USD"),
        (["what-if", "--scenario", "deval_3"], 'did you mean "deval_35"'),
        (["what-if", "--hedge", "UYU=5"], "local money"),
        (["what-if", "--add-capital", "-5"], "outside its range"),
        (["what-if", "--by", "segmnt"], 'did you mean "segment"'),
        (["explain"], "--obligor"),
        (["explain", "--obligor", "z'"], "no loan to a borrower"),
        (["explain", "z"], 'no loan "z" in the book of 2025-12-31'),
        (["explain", "a", "--model", "mertn"], 'did you mean "merton"'),
    ],
)
def test_a_wrong_question_says_why(ask, arguments, message):
    assert message in ask(*arguments, status=2).err


def test_a_quote_for_a_known_borrower_keeps_its_tolerance_and_starts_it_from_today(tmp_path):
    terms = {"as_of": in_days(-1), "max_depreciation": 0.2, "assessed_on": None}
    loans = [loan("a", **terms), loan("b", income_currency="USD", **terms)]
    with_loans(Bank(tmp_path), loans, rates=[40.0, 50.0]).store()
    a, b = (quote(tmp_path, days=360, obligor=name) for name in "ab")
    assert a.spread == pytest.approx(garman_kohlhagen(50, 60, 360) / 50)
    assert (b.loan.row.status, b.spread) == ("matched", 0)


def test_a_level_is_the_rise_that_reaches_it(ask):
    by_level, by_rise = (
        json.loads(ask("what-if", *shock, "--json").out)
        for shock in (["--rate", "usd=50,0"], ["--currency", "USD=25%"])
    )
    assert by_level == by_rise
    assert by_level["before"] == by_level["after"]
    assert {"option_ratio", "lowest_ratio", "shortfall", "credit_loss"} <= by_level["after"].keys()


def test_a_rise_that_looks_like_a_price_is_warned_of_unless_it_has_a_percent_sign(ask):
    assert "a rise of +420%. If you mean its price, give --rate USD=4.20" in (
        ask("what-if", "--currency", "USD=4.20").err
    )
    assert "--rate" not in ask("what-if", "--currency", "USD=420%").err


def test_a_rise_in_dollar_rates_says_why_the_ratio_improves(ask):
    assert (
        "discounted more" in ask("what-if", "--scenario", "deval_60", "--rate-shift", "USD=5%").out
    )


def test_actions_are_shown_before_and_after_with_their_cost(ask):
    actions = ["--add-capital", "1000", "--cost-of-capital", "12,5%", "--sell", "loan_id = 'b'"]
    said = ask("what-if", "--scenario", "deval_35", *actions, "--by", "currency").out
    assert "of common equity, held as cash: costs UYU 125 a year" in said
    assert re.search(rf"capital ratio +{15_000 / 100_000:.2%} +{16_000 / 99_000:.2%}", said)
    assert re.search(r"\n  UYU +1,000 +0 ", said)


def test_capital_lacking_names_its_tier(tmp_path, cli):
    bank = with_loans(Bank(tmp_path), [loan("a", pd=0.01)], rates=[39.0, 39.5, 40.0])
    bank.load("balance", balance(("USD", 2000, 1900, 1), ("UYU", 20_000, 9000, 1)))
    bank.load("capital", [{"as_of": TODAY, "capital": 15_000.0, "tier1": 5000.0}])  # of 100,000
    bank.store()
    said = cli("what-if", "--add-capital", 5000, "-w", bank.folder).out
    assert re.search(r"in the tier +tier 1 +-\n", said)


def test_a_quotes_json_has_the_all_in_rate_and_its_parts(ask):
    terms = ["--days", 360, "--pd", "2%", "--collateral", "0", "--cost-of-capital", "0,2"]
    answer = json.loads(ask("quote", *terms, "--json").out)
    assert answer["capital_cost"] == pytest.approx(0.08 * 0.2)
    parts = [answer[name] for name in ("safe_rate", "expected_loss", "capital_cost")]
    assert answer["all_in_rate"] == pytest.approx(sum(parts))
    assert 0 < answer["spread"] < answer["par_spread"]


def test_a_borrower_is_explained_with_its_tolerance_and_losses(ask):
    said = ask("explain", "--obligor", "a").out
    assert "It fails at 48, +20.0% away (source: max_depreciation)" in said
    assert re.search(rf"deval_35 .* {1000 * garman_kohlhagen(54, 48, 360) - 540:,.0f}\n", said)
    assert "earns the currency that it owes" in ask("explain", "--obligor", "b").out
