import json
from datetime import UTC, datetime

import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import LITTLE_WORK, garman_kohlhagen, settings

from descalce.tasks.audit.changes import changes_between
from descalce.tasks.engine.execution import Execution
from descalce.tasks.mismatch import valuation

pytestmark = pytest.mark.usefixtures("few_analyses")

YESTERDAY = in_days(-1)


def book(as_of, *balances):
    return [
        loan(n, as_of=as_of, balance=owed, breakeven_rate=44.0) for n, owed in enumerate(balances)
    ]


@pytest.fixture
def explain(bank, cli):
    bank.configure(settings(rest=LITTLE_WORK))
    bank.load("fx", fixings([40.0, 42.0]))
    bank.load("loans", book(YESTERDAY, 1000.0, 500.0))

    def explained(*runs):
        shown = json.loads(cli("diff", "-w", bank.folder, *runs, "--json").out)
        return shown | {figure["name"]: figure for figure in shown["figures"]}

    return explained


@pytest.mark.also_analyses("limits")  # It reads every figure, so all are split.
def test_a_change_is_split_into_market_book_and_settings(bank, cli, explain):
    bank.store(YESTERDAY)
    bank.load("loans", book(TODAY, 1000.0, 3000.0, 200.0))
    bank.configure(settings(rest=LITTLE_WORK).replace("volatility = 0.1", "volatility = 0.2"))
    bank.store()

    start, moved = garman_kohlhagen(40, 44, 361), garman_kohlhagen(42, 44, 360)
    end = garman_kohlhagen(42, 44, 360, sd=0.2)
    parts = {
        "market": 1500 * (moved - start),
        "book": 2700 * moved,
        "settings": 4200 * (end - moved),
        "methods": 0,
    }
    shown = explain(YESTERDAY, TODAY)
    assert shown["mismatch_value"]["parts"] == pytest.approx(parts)
    assert shown["mismatch_value"]["change"] == pytest.approx(sum(parts.values()))
    assert shown["mismatch_value"]["time"] == pytest.approx(
        1500 * (garman_kohlhagen(40, 44, 360) - start)
    )
    assert shown["datasets"] == ["fx", "loans"]
    assert shown["settings"] == {"mismatch.currency.USD.volatility": [0.1, 0.2]}
    assert [(it["loan_id"], it["before"] is None) for it in shown["loans"]] == [
        ("1", False),
        ("0", False),
        ("2", True),
    ]
    backwards = explain(TODAY, YESTERDAY)["mismatch_value"]["parts"]
    assert backwards == pytest.approx({cause: -part for cause, part in parts.items()})

    text = cli("diff", "-w", bank.folder, YESTERDAY, TODAY, "--figure", "mismatch_value").out
    assert f"{parts['book']:+,.0f}" in text
    assert "passage of time" in text
    assert (
        "mismatch_value"
        in cli("diff", "-w", bank.folder, TODAY, TODAY, "--figure", "mismatch", status=2).err
    )


def test_an_ordinary_days_parts_are_all_market_and_compute_nothing(bank, explain, monkeypatch):
    runs = bank.store(YESTERDAY), bank.store()
    monkeypatch.setattr(Execution, "execute", None)
    (value,) = changes_between(bank.workspace, *runs, ["mismatch_value"]).figures
    assert value.parts == {"market": value.change, "book": 0, "settings": 0, "methods": 0}
    assert value.change > 0


@pytest.mark.also_analyses("ecl")
def test_the_change_in_expected_credit_loss_is_split_by_stage_moves(bank, explain):
    terms = {"currency": "UYU", "pd": 0.02}
    bank.load("loans", [loan(name, **terms) for name in ("stays", "fails", "repays")])
    bank.store()
    bank.load(
        "loans",
        [
            loan("stays", **terms),
            loan("fails", rating="D", **terms),
            loan("new", balance=2000.0, **terms),
        ],
    )
    bank.store()
    shown = explain(f"{TODAY}@1", f"{TODAY}@2")
    moves = {(it["before"], it["after"]): it["change"] for it in shown["stages"]}
    each = shown["ecl"]["before"] / 3
    assert moves == pytest.approx(
        {(1, 1): 0, (1, 3): 450 - each, (1, None): -each, (None, 1): 2 * each}
    )
    assert sum(moves.values()) == pytest.approx(shown["ecl"]["change"])


def test_a_new_index_belongs_to_the_market(bank, explain):
    bank.load("loans", [loan(0, max_depreciation=0.1, assessed_on=YESTERDAY)])
    bank.store()
    bank.load("indices", {"date": [YESTERDAY, TODAY], "currency": "UYU", "value": [100.0, 102.0]})
    bank.store()
    value = explain(f"{TODAY}@1", f"{TODAY}@2")["mismatch_value"]
    assert value["parts"] == {"market": value["change"], "book": 0, "settings": 0, "methods": 0}
    assert value["change"] < 0


def test_a_changed_method_is_the_remainder(bank, explain, monkeypatch):
    with monkeypatch.context() as earlier_release:
        valued = valuation.valued_loans
        earlier_release.setitem(vars(valuation.mismatch), "version", 0)
        earlier_release.setattr(
            valuation, "valued_loans", lambda *given: valued(*given).eval("value = value * 1.1")
        )
        bank.store()
    bank.load("loans", book(YESTERDAY, 1000.0, 600.0))
    bank.store()
    each = garman_kohlhagen(42, 44, 360)
    assert explain(f"{TODAY}@1", f"{TODAY}@2")["mismatch_value"]["parts"] == pytest.approx(
        {"market": 0, "book": 100 * each, "settings": 0, "methods": -150 * each}
    )


def test_a_mixture_that_cannot_be_priced_says_so(bank, explain):
    euros = bank.load("fx", fixings([45.0], base="EUR", end=in_days(-20)))
    bank.configure(settings(rest="[mismatch.currency.EUR]\nvolatility = 0.1"))
    bank.load("loans", [loan(1, as_of=euros.last_date, currency="EUR")])
    bank.store(euros.last_date)
    bank.store()
    value = explain(euros.last_date, TODAY)["mismatch_value"]
    assert value["parts"] is None
    assert "EUR/UYU" in value["reason"]
    assert value["change"] == value["after"] - value["before"]


def test_a_book_is_not_valued_on_a_scale_that_lacks_its_ratings(bank, explain):
    def scale(*ratings):
        bank.configure(settings(rest=f"{LITTLE_WORK}ratings = {list(ratings)}"))

    scale("A", "D")
    bank.store(YESTERDAY)
    scale("A", "LOSS")
    bank.load("loans", [loan(0, breakeven_rate=44.0), loan(1, breakeven_rate=44.0, rating="LOSS")])
    bank.store()
    value = explain(YESTERDAY, TODAY)["mismatch_value"]
    assert value["parts"] is None
    assert '"LOSS"' in value["reason"]


def test_a_change_with_no_other_cause_is_put_down_to_methods(bank, explain, monkeypatch):
    valued = valuation.valued_loans
    bank.store()
    monkeypatch.setattr(
        valuation, "valued_loans", lambda *given: valued(*given).eval("value = value * 1.1")
    )
    bank.store(known_at=datetime.now(UTC))
    value = explain(f"{TODAY}@1", f"{TODAY}@2")["mismatch_value"]
    assert value["parts"] == {"market": 0, "book": 0, "settings": 0, "methods": value["change"]}
    assert value["change"] > 0


@pytest.mark.parametrize(
    ("name", "cause"),
    [("monday", "is not a run"), ("2025-12-31", "No run"), ("2025-12-31@2", "has none")],
)
def test_an_unknown_run_is_refused(bank, cli, name, cause):
    assert cause in cli("diff", "-w", bank.folder, name, name, status=2).err
