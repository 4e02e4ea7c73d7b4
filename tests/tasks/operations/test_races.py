"""Runs of one date that overlap."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from bank import TODAY, loan
from mismatched import settings, with_loans

from descalce.tasks.analysis import analyses
from descalce.tasks.operations.backfill import store_date
from descalce.tasks.publication import stage_analysis, store_run
from descalce.warehouse.runs import latest_run, runs_of
from descalce.warehouse.storage import staging_folder


@pytest.fixture
def begin(bank):
    """Plan and compute a run now, and return what publishes it."""
    with_loans(bank, [loan(1, currency="UYU")])
    with ExitStack() as stack:

        def begun():
            plan, folder = bank.plan(), stack.enter_context(staging_folder(bank.workspace))
            run = plan.context()
            steps = [stage_analysis(plan, run, each, folder) for each in analyses()[:1]]
            return lambda: store_run(plan, run, [], steps, folder)

        yield begun


def lend(bank, balance):
    bank.load("loans", [loan(1, currency="UYU", balance=balance)])


def test_two_runs_started_together_make_one_version(bank):
    with_loans(bank, [loan(1)])
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(store_date, [str(bank.folder)] * 2, [TODAY] * 2)
    assert first == second
    assert [(run.run_id, run.version) for run in runs_of(bank.workspace)] == [(first.detail, 1)]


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
    assert of_b() == first == bank.plan().stored_twin()


def test_a_setting_that_goes_to_b_and_back_is_a_again(bank, begin):
    first = begin()()
    bank.configure(settings("horizon_days = 90"))
    begin()()
    bank.configure(settings())
    assert bank.plan().stored_twin() is None
    third = begin()()
    assert (third.version, third.fingerprints) == (3, first.fingerprints)
