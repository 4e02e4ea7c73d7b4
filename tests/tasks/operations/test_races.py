"""Runs of one date that overlap."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import pytest
from bank import TODAY, loan
from mismatched import settings, with_loans

from descalce.tasks.capital.rules import rules
from descalce.tasks.engine.graph import Graph
from descalce.tasks.operations.backfill import store_date
from descalce.tasks.publication import stage_run, store_run
from descalce.warehouse.integrity import inspect_files
from descalce.warehouse.runs import latest_run, runs_of
from descalce.warehouse.storage import staging_folder

pytestmark = pytest.mark.usefixtures("few_analyses")

# Each process computes, waits until the other has too, and only then publishes.
RUN_IN_STEP = """
import sys
from datetime import date
from descalce.settings.workspace import Workspace
from descalce.tasks.operations import backfill

def store_together(*arguments, store=backfill.store_run):
    print("computed", flush=True)
    input()
    return store(*arguments)

backfill.store_run, workspace = store_together, Workspace.open(sys.argv[1])
outcome = backfill.store_date(sys.argv[1], date.fromisoformat(sys.argv[2]))
backfill.refresh_catalogue(workspace)
print(outcome.detail)
"""


@pytest.fixture
def begin(bank):
    """Plan and compute a run now, and return what publishes it."""
    with_loans(bank, [loan(1, currency="UYU")])
    with ExitStack() as stack:

        def begun():
            plan, folder = bank.plan(), stack.enter_context(staging_folder(bank.workspace))
            staged = stage_run(replace(plan, graph=Graph([rules])), plan.execution(), folder)
            return lambda: store_run(staged)

        yield begun


def lend(bank, balance):
    bank.load("loans", [loan(1, currency="UYU", balance=balance)])


def test_two_runs_started_together_make_one_version(bank):
    with_loans(bank, [loan(1)])
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(store_date, [str(bank.folder)] * 2, [TODAY] * 2)
    assert first == second
    assert [(run.run_id, run.version) for run in runs_of(bank.workspace)] == [(first.detail, 1)]


def test_two_processes_that_publish_together_make_one_version_and_list_it_once(bank):
    bank.load("capital", [{"as_of": TODAY, "capital": 1.0}])
    command = [sys.executable, "-P", "-c", RUN_IN_STEP, bank.folder, str(TODAY)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, **pipes) as one, subprocess.Popen(command, **pipes) as other:
        assert [each.stdout.readline() for each in (one, other)] == ["computed\n"] * 2
        for each in (one, other):
            each.stdin.write("\n")
        told = {each.stdout.read().strip() for each in (one, other)}
    assert (one.returncode, other.returncode) == (0, 0)
    [run] = runs_of(bank.workspace)
    assert (told, run.version) == ({run.run_id}, 1)
    assert (
        bank.sql("FROM history.figures").run_id.tolist() == [run.run_id] * run.files["figures"].rows
    )
    assert inspect_files(bank.workspace).faults == []
    assert not [*bank.workspace.warehouse.glob("staging/*")]


@pytest.mark.parametrize("then_another_load", [False, True])
def test_a_run_of_older_inputs_that_ends_last_is_not_current(bank, begin, then_another_load):
    older = begin()
    lend(bank, 7.0)
    newer = begin()()
    if then_another_load:
        lend(bank, 8.0)
    assert older() == newer == latest_run(bank.workspace)


def test_the_same_for_older_settings(bank, begin):
    older = begin()
    bank.configure(settings("horizon_days = 90"))
    newer = begin()()
    assert older() == newer == latest_run(bank.workspace)


def test_if_it_ends_first_both_are_kept(bank, begin):
    older = begin()
    lend(bank, 7.0)
    newer = begin()
    assert (older().version, newer().version) == (1, 2)


def test_a_book_that_goes_to_b_and_back_during_bs_run_leaves_a_current(bank, begin):
    first = begin()()
    lend(bank, 7.0)
    of_b = begin()
    lend(bank, 1000.0)
    assert of_b() == first == bank.plan().identical_run()


def test_a_setting_that_goes_to_b_and_back_is_a_again(bank, begin):
    first = begin()()
    bank.configure(settings("horizon_days = 90"))
    begin()()
    bank.configure(settings())
    assert bank.plan().identical_run() is None
    third = begin()()
    assert (third.version, third.fingerprints) == (3, first.fingerprints)
