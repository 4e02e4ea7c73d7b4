"""Required provisions and the supervisor's exercise, against arithmetic on Peru's tables."""

import numpy as np
import pytest
from bank import TODAY, Bank, in_days, loan
from mismatched import balance, with_loans
from openpyxl import load_workbook
from scipy.stats import norm

from descalce.settings.errors import SettingsError
from descalce.settings.workspace import Workspace
from descalce.tasks.engine.nodes import Skipped

PERU = 'rules = "pe"'
HOUSE = {"collateral_type": "property", "collateral_value": 2000.0}
HALF = "{ Deficiente = { Dudoso = 0.5 } }"
SCALE = ["Normal", "CPP", "Deficiente", "Dudoso", "Pérdida"]


def shock(downgrades, size=0.2, name="shock"):
    return f'[[stress]]\nname = "{name}"\ndepreciation = {size}\ndowngrades = {downgrades}\n'


def peruvian(bank, loans, rest="", head=PERU, **others):
    """Each loan is USD 1,000 at a rate of 4, in a segment of its own."""
    rows = [loan(name, segment=name, **columns) for name, columns in loans.items()]
    return with_loans(bank, rows, rates=[4.0], head=head, rest=rest, **others).analyse()


def required(results):
    return results["required_provisions"].required.droplevel(["currency", "rating"]).to_dict()


def test_each_part_of_a_loan_takes_its_own_rate(bank):
    medium, consumer = (
        {"rating": "Deficiente", "credit_type": it} for it in ("medium", "consumer")
    )
    corporate = {"rating": "Normal", "credit_type": "corporate"}
    cases = {
        "house": (medium | HOUSE, 2000 * 0.125 + 2000 * 0.25),
        "liquid": (medium | HOUSE | {"collateral_type": "liquid"}, 2000 * 0.0625 + 2000 * 0.25),
        "untyped": (medium | {"collateral_value": 2000.0}, 4000 * 0.25),
        "dollar house": (medium | HOUSE | {"collateral_currency": "USD"}, 4000 * 0.125),
        "consumer": (consumer | HOUSE, 4000 * 0.25),
        "consumer's cash": (consumer | {"cash_collateral": 250.0}, 1000 * 0.01 + 3000 * 0.25),
        "too much cash": (medium | HOUSE | {"cash_collateral": 5000.0}, 4000 * 0.01),
        "corporate": (corporate | HOUSE | {"cash_collateral": 250.0}, 4000 * 0.007),
        "small": ({"rating": "Normal", "credit_type": "small"}, 4000 * 0.01),
        "no type": ({"rating": "Normal", "provision": 100.0}, 4000 * 0.01),
    }
    absent = {"written off": medium | {"written_off": True}, "credit": medium | {"balance": -5.0}}
    results = peruvian(bank, {name: row for name, (row, _) in cases.items()} | absent)
    expected = {name: amount for name, (_, amount) in cases.items()}
    assert required(results) == pytest.approx(expected)
    assert results["required_provisions"].held.sum() == 400
    assert results.figure("provision_shortfall") == pytest.approx(sum(expected.values()) - 400)
    assert "no credit_type" in results.warnings


@pytest.mark.parametrize("where", ["settings", "pack"])
def test_own_rates_hold_for_every_type_and_leave_the_covered_ones(bank, where):
    rates = "{ Normal = 0.01, Deficiente = 0.4 }"
    pack = f'[rules."credit.provision_rates"]\nvalue = {rates}\nsource = "Board"'
    (bank.folder / "own.toml").write_text(f'dated = 2025-06-30\nextends = "pe"\n{pack}')
    own = {
        "settings": {"rest": f"[credit]\nprovision_rates = {rates}"},
        "pack": {"head": 'rules = "own.toml"'},
    }
    loans = {
        "a": {"rating": "Normal", "credit_type": "corporate"},
        "b": {"rating": "Deficiente"} | HOUSE,
    }
    assert required(peruvian(bank, loans, **own[where])) == pytest.approx({"a": 40, "b": 1050})


def test_ratings_with_no_rate_are_named_and_left_out_of_the_total(bank):
    results = peruvian(bank, {"a": {"rating": "1C"}, "b": {"rating": "3"}}, head='rules = "uy"')
    assert required(results) == pytest.approx({"a": 20, "b": np.nan}, nan_ok=True)
    assert results.figure("provisions_required") == pytest.approx(20)
    assert results.figure("provision_shortfall") is None
    assert "leave out 3," in results.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[provisions]\nby_type = { Normal = { sme = 0.1 } }", "line 5.*'corporate'.*not 'sme'"),
        ('[provisions]\nunsecured_types = ["cards"]', "'consumer'.*not 'cards'"),
        ("[provisions]\nproperty = { Bad = 0.1 }", 'provisions.property: "Bad" is not in'),
        (shock('"expect"'), "or \"expected\", not 'expect'"),
        (shock("{ CPP = { Dudoso = 30 } }"), r"downgrades.CPP.Dudoso: [^\n]*$"),
    ],
)
def test_wrong_tables_are_refused(bank, text, message):
    bank.configure(f"{PERU}\n{text}")
    with pytest.raises(SettingsError, match=message):
        bank.workspace.settings()


@pytest.mark.parametrize(
    ("name", "value"),
    [("by_type", "{ Normal = { sme = 0.1 } }"), ("unsecured_types", '["consumer", "sme"]')],
)
def test_a_pack_with_an_unknown_credit_type_is_refused(bank, name, value):
    rule = f'[rules."provisions.{name}"]\nvalue = {value}\nsource = "Board"'
    (bank.folder / "own.toml").write_text(f'dated = 2025-06-30\nextends = "pe"\n{rule}')
    bank.configure('rules = "own.toml"')
    with pytest.raises(SettingsError, match=rf"own.toml is wrong:\n  line \d, .*{name}.*not 'sme'"):
        bank.workspace.settings()


def test_downgrades_carry_a_shock_through_provisions_to_the_ratio(bank):
    put = {"currency": "UYU", "income_currency": "USD"}
    loans = [loan(1), loan(2, income_currency="USD"), loan(3, **put)]
    moves = shock("{ Normal = { CPP = 0.3, Dudoso = 0.1 } }")
    with_loans(bank, [row | {"rating": "Normal"} for row in loans], head=PERU, rest=moves)
    bank.load("balance", balance(("USD", 2000, 2000, 1), ("UYU", 20_000, 5000, 1)))
    results = bank.analyse()
    loss = 48_000 * (0.3 * (0.05 - 0.01) + 0.1 * (0.6 - 0.01))
    rows = results["downgrade_stress"]
    assert rows.loss.to_dict() == {("shock", "USD", "Normal"): pytest.approx(loss)}
    assert rows.exposure.tolist() == pytest.approx([48_000])
    ratio = pytest.approx((15_000 - loss) / (116_000 - loss))
    assert results["capital_downgrade"].ratio["shock"] == ratio
    assert results["capital_plan"].supervisor_ratio["shock"] == ratio
    assert results.figure("supervisor_ratio_worst") == ratio
    option_loss = results["mismatch_stress"].loss["shock", "black_scholes"].sum()
    assert results["capital_stress"].mismatch_loss["shock"] == pytest.approx(option_loss)


def test_downgrades_without_a_provision_rate_are_skipped(bank):
    with_loans(bank, [loan(1)], rest=shock("{ A = { B = 1 } }"))
    with pytest.raises(Skipped, match='no rate for "A"'):
        bank.analyse()["downgrade_stress"]


@pytest.mark.parametrize(
    ("own", "borrowers", "loss"),
    [
        ({}, {}, 715),
        # An unexposed loan keeps its rating, and its house covers less of it: 950 − 900.
        ({"hedged_share": 0.5}, {}, (715 + 50) / 2),
        ({}, {"exposed": False}, 50),
        ({"exposed": True, "hedged_share": 1.0}, {"exposed": False}, 715),
        ({"income_currency": "USD"}, {"exposed": True}, 715),
    ],
)
def test_the_flag_decides_where_it_is_given(bank, own, borrowers, loss):
    theirs = [{"obligor_id": "a", "credit_type": "medium"} | borrowers]
    loans = {"a": {"rating": "Deficiente"} | HOUSE | own}
    results = peruvian(bank, loans, shock(HALF), borrowers=theirs)
    assert results["downgrade_stress"].loss.tolist() == pytest.approx([loss])


def first_years_shift(size, slope=3.0):
    """The pressure's recursion, with prices that follow a quarter of the year's mean rate."""
    q = [0, *(np.log1p(size) * (1 - 0.25 * month / 12) for month in range(1, 13))]
    pressure = [0]
    for step in np.diff(q):
        pressure.append(pressure[-1] * 35 / 36 + step)
    return slope * np.mean(pressure[1:])


def test_a_derived_matrix_shifts_each_row_by_the_first_years_mean(bank):
    rows = {"Normal": [0.9, 0.07, 0.02, 0.01, 0], "Deficiente": [0, 0, 0.6, 0.3, 0.1]}
    reference = """[credit.reference_matrix]
    Normal = { CPP = 0.07, Deficiente = 0.02, Dudoso = 0.01 }
    Deficiente = { Normal = 0.2, Dudoso = 0.3, "Pérdida" = 0.1 }\n"""
    loans = {
        "a": {"rating": "Normal", "hedged_share": 0.25},
        "b": {"rating": "Deficiente"},
        "c": {"rating": "CPP", "pd": 0.1, "income_currency": "USD", "exposed": True},
    }
    rows["CPP"] = [0, 0.9, 0.1, 0, 0]
    results = peruvian(bank, loans, reference + shock('"expected"'))
    matrix, shift = results["downgrade_matrix"].loc["shock"], first_years_shift(0.2)
    losses, rates = results["downgrade_stress"].loss["shock", "USD"], [0.01, 0.05, 0.25, 0.6, 1]
    for rating, row in rows.items():
        or_worse = [norm.cdf(norm.ppf(round(sum(row[at:]), 9)) + shift) for at in range(6)]
        shares = -np.diff(or_worse)
        assert matrix.share[rating][SCALE].tolist() == pytest.approx(shares)
        exposed = 4800 * (0.75 if rating == "Normal" else 1)
        assert losses[rating] == pytest.approx(
            exposed * (shares @ rates - rates[SCALE.index(rating)])
        )
    assert matrix.is_assumed.all()
    bases = matrix.basis.groupby("from_rating").first().to_dict()
    assert bases == {"Normal": "reference", "CPP": "pd", "Deficiente": "reference"}


def test_a_derived_row_of_a_defaulted_grade_comes_from_the_history(bank):
    """Of 40 in Deficiente, 20 move on after a year and 20 stay for two: a rate of a third."""
    start, later = in_days(-730), in_days(-365)
    events = [(start, n, "Deficiente") for n in range(40)]
    events += [(later, n, "Dudoso") for n in range(20)] + [(TODAY, 39, "Deficiente")]
    bank.load("ratings", [{"date": d, "obligor_id": str(n), "rating": r} for d, n, r in events])
    results = peruvian(bank, {"39": {"rating": "Deficiente"}}, shock('"expected"'))
    moved = norm.cdf(norm.ppf(1 - np.exp(-365.25 / 365 / 3)) + first_years_shift(0.2))
    assert results["downgrade_matrix"].share["shock", "Deficiente", "Dudoso"] == pytest.approx(
        moved
    )


def test_a_shock_that_exposes_nobody_costs_nothing(bank):
    peruvian(bank, {"a": {"rating": "Normal"}}, shock('"expected"', size=-0.1))
    bank.load("balance", balance(("USD", 1000, 1000, 1), ("UYU", 1000, 0, 1)))
    results = bank.analyse()
    assert results["downgrade_matrix"].empty
    assert results["downgrade_lines"].empty
    assert results["capital_downgrade"].provision_loss["shock"] == 0


def test_a_new_peruvian_workspace_has_the_supervisors_shocks_and_the_usual_ones(tmp_path):
    def scenarios(rules):
        (workspace := Workspace.at(tmp_path / rules)).write_starter_files("PEN", rules, "es")
        return [(it.name, it.depreciation, it.downgrades) for it in workspace.settings().stress]

    assert scenarios("pe") == [
        ("supervisor_approx_10", 0.1, "expected"),
        ("supervisor_approx_20", 0.2, "expected"),
        *scenarios("basel"),
    ]


def blocks_of(sheet):
    """Return each table of a sheet as records, in order. A table is a run of wide rows."""
    blocks, header = [], None
    for row in sheet.iter_rows(values_only=True):
        if sum(cell is not None for cell in row) < 2:
            header = None
        elif header is None:
            header = [str(cell).split(", PEN")[0].strip() for cell in row]
            blocks.append([])
        else:
            blocks[-1].append(dict(zip(header, row, strict=True)))
    return blocks


def assert_adds_up(rates, matrix, lines, losses, walk):
    rates = {(row["Credit type"], row["Part"]): row for row in rates}
    matrix = {row["From rating"]: row for row in matrix}
    rises = {}
    for line in lines[:-1]:
        own, rating = rates[line["Credit type"], line["Part"]], line["Rating"]
        row = matrix.get(rating, {rating: 1}) if line["Exposed"] == "Yes" else {rating: 1}
        after = line["Amount after the shock"] * sum((row.get(it) or 0) * own[it] for it in SCALE)
        before = line["Amount today"] * own[rating] * line["New exchange rate over today's"]
        assert line["Required after the shock"] == pytest.approx(after)
        assert line["The same, at the new exchange rate"] == pytest.approx(before)
        key = line["Currency"], rating
        rises[key] = rises.get(key, 0) + after - before
    shown = {(row["Currency"], row["Rating"]): row["New provisions"] for row in losses[:-1]}
    assert shown == pytest.approx(rises)
    assert losses[-1]["New provisions"] == pytest.approx(sum(rises.values()))
    assert walk[-2]["Capital"] == pytest.approx(-sum(rises.values()))
    capital, rwa = (
        sum(row[name] or 0 for row in walk[:-1]) for name in ("Capital", "Risk-weighted assets")
    )
    assert list(walk[-1].values())[1:4] == pytest.approx([capital, rwa, capital / rwa])


@pytest.mark.usefixtures("prefect_api")
def test_the_supervisors_check_holds_through_a_real_run_and_on_the_sheet(tmp_path, cli):
    bank = Bank(tmp_path / "bank", currency="PEN")
    bank.configure(
        f"""{PERU}\n[inputs]\npinned_rates = {{ PEN = 0.05, USD = 0.04 }}
        [mismatch.currency.USD]\nvolatility = 0.1\n[credit]\nscenarios = 1000
        {shock(HALF)}{shock('"expected"', 0.1, "derived")}"""
    )
    bank.drop("fx", [{"date": TODAY, "base": "USD", "quote": "PEN", "rate": 4.0}])
    cards = {"rating": "Normal", "cash_collateral": 10.0, "balance": 100.0}
    bank.drop("loans", [loan(1, rating="Deficiente", **HOUSE), loan(2, currency="PEN", **cards)])
    typed = [(1, "Medianas empresas", "Sí"), (2, "Consumo no revolvente", "No")]
    names = ("obligor_id", "Tipo de crédito", "Expuesto RCC")
    bank.drop("obligors", [{"as_of": TODAY} | dict(zip(names, it, strict=True)) for it in typed])
    bank.drop("balance", balance(("USD", 1000, 1000, 1), ("PEN", 6000, 5200, 1)))
    bank.drop("capital", [{"as_of": TODAY, "capital": 1000.0, "foreign_capital": 50.0}])
    cli("run", "-w", bank.folder, "--as-of", TODAY)

    found = bank.sql(
        """SELECT required, provision_after, loss, capital + provision_loss
        FROM results.required_provisions JOIN results.downgrade_stress USING (currency, rating)
        JOIN results.capital_downgrade USING (scenario) WHERE scenario = 'shock'"""
    )
    assert found.to_numpy().tolist() == [pytest.approx([750, 1615, 715, 1040])]
    reports = bank.workspace.reports / str(TODAY)
    page = (reports / "report.html").read_text()
    assert "the downgrades are assumed" in page
    assert "No migration is known for Deficiente," in page
    rates, *steps = blocks_of(load_workbook(reports / "report.xlsx")["Supervisor's exercise"])
    assert len(steps) == 8
    assert_adds_up(rates, *steps[:4])
    assert_adds_up(rates, *steps[4:])
