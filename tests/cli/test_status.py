import json
from datetime import date

import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import LITTLE_WORK, settings, with_loans

from descalce.tasks.operations import status
from descalce.tasks.operations.backfill import store_date
from descalce.warehouse.catalogue import refresh_catalogue

pytestmark = pytest.mark.usefixtures("few_analyses")

NOVEMBER = date(2025, 11, 28)
LIMIT = f"{LITTLE_WORK}[limits]\nmismatch_value = 1\n"


def test_an_empty_workspace_says_what_to_do(bank, cli):
    assert "`descalce run` makes one" in cli("status", "-w", bank.folder).out


def test_a_correction_makes_stale_just_the_dates_that_it_touches(bank, cli, monkeypatch):
    def stale():
        shown = json.loads(cli("status", "-w", bank.folder, "--json").out)
        return {date.fromisoformat(it["as_of"]): it["changed"] for it in shown["stale"]}

    eve, rates = in_days(-1, NOVEMBER), [40 + day / 100 for day in range(30)]
    with_loans(bank, [loan(1, as_of=eve)], rates, rest=LIMIT)
    bank.load("loans", [loan(1, as_of=NOVEMBER)])
    for day in (eve, NOVEMBER, TODAY):
        bank.publish(day)

    bank.load("fx", fixings([50.0], end=in_days(2)))
    bank.load("loans", [loan(9, as_of=in_days(1))])
    bank.configure(
        settings(rest=f'{LIMIT}[alerts]\nwebhook = true\n[schedule]\ncron = "0 7 * * *"')
    )
    assert stale() == {}
    bank.load("fx", fixings([41.0], end=in_days(-1)))
    assert stale() == {TODAY: ["inputs"]}
    bank.load("loans", [loan(1, as_of=NOVEMBER, balance=7.0)])
    assert stale() == {NOVEMBER: ["inputs"], TODAY: ["inputs"]}

    bank.publish(NOVEMBER)
    kept = bank.sql(f"FROM history.loan_mismatch WHERE as_of = '{NOVEMBER}'")
    assert (sorted(kept.exposure_ccy), stale()) == ([7, 1000], {TODAY: ["inputs"]})

    bank.configure(settings())
    bank.drop("capital", [{"as_of": TODAY, "capital": 1}])
    monkeypatch.setattr(status, "today", lambda _: date(2026, 1, 5))
    shown = cli("status", "-w", bank.folder).out
    for expected in (
        f"{eve}, {NOVEMBER}: settings changed",
        f"{TODAY}: inputs and settings changed",
        f"backfill --from {eve} --to {TODAY}",
        "BREACH",
        "inbox/capital/capital.csv",
        "21 dates from 2025-12-01 to 2025-12-30",
        "2 days since 2025-12-31",
        "version 2",
    ):
        assert expected in shown
    bank.configure(settings(rest=LIMIT))
    assert stale() == {TODAY: ["inputs"]}


def test_a_run_that_sql_does_not_show_yet_is_named(bank, cli):
    with_loans(bank, [loan(1)], rest=LIMIT)
    refresh_catalogue(bank.workspace)
    run_id = store_date(str(bank.folder), TODAY).detail

    def said():
        commands = (["status"], ["sql", "SELECT 1"], ["verify", "--files-only"])
        outcomes = [cli(*command, "-w", bank.folder) for command in commands]
        unlisted = json.loads(cli("status", "--json", "-w", bank.folder).out)["unlisted"]
        return ["not yet shown in SQL" in it.out + it.err for it in outcomes], unlisted

    assert said() == ([True] * 3, [run_id])
    cli("rebuild", "-w", bank.folder)
    assert said() == ([False] * 3, [])
