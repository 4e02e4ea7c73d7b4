import os

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, walk
from mismatched import balance

from descalce.tasks.engine import cache as caching
from descalce.tasks.engine.cache import ContentCache
from descalce.tasks.engine.execution import Execution, sources
from descalce.warehouse.tables.market import BACKTEST

calls = []


def fit(cache, values, scale=1):
    return cache.get(("mean", values, scale), lambda: calls.append(1) or values.mean() * scale)


@pytest.fixture
def cache(tmp_path):
    calls.clear()
    return ContentCache(tmp_path / "cache", max_bytes=2 * 4096)


def test_a_result_is_recalled_to_the_last_digit_for_the_same_content_and_code(cache, monkeypatch):
    values = np.array([0.1, 0.2, 0.7]) / 3
    assert fit(cache, values) == fit(cache, values.copy()) == values.mean()
    assert len(calls) == 1
    fit(cache, np.nextafter(values, 1))
    fit(cache, values[:, None])
    fit(cache, values, 2)
    monkeypatch.setattr(caching, "code_stamp", lambda: "a later release")
    fit(cache, values)
    assert len(calls) == 5


def test_a_damaged_entry_or_an_unusable_folder_costs_only_time(cache, tmp_path):
    values = np.array([1.5])
    fit(cache, values)
    [entry] = cache.folder.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"1.5", b"7.5"))
    assert fit(cache, values) == fit(ContentCache(entry / "x", 1), values) == 1.5
    assert len(calls) == 3


def test_trimming_keeps_what_was_used_last(cache):
    samples = [np.array([float(n)]) for n in range(4)]
    for sample in samples:
        fit(cache, sample)
    for entry in cache.folder.iterdir():
        os.utime(entry, (0, 0))
    for _ in ("used", "kept"):
        for sample in samples[:2]:
            fit(cache, sample)
        cache.trim()
    assert (len(calls), len([*cache.folder.iterdir()])) == (4, 2)


def test_a_backtest_from_the_cache_is_the_one_computed_afresh(bank):
    def entries():
        return len([*bank.folder.glob("cache/*")])

    def check(day=TODAY):
        plan = bank.plan(day)
        cached, fresh = (
            plan.execution(),
            Execution(plan.graph, sources(day, plan.settings, plan.inputs)),
        )
        before = entries()
        assert cached.get(BACKTEST).equals(fresh.get(BACKTEST))
        return entries() - before

    bank.configure("[market]\nwindow = 100")
    rates = walk(np.random.default_rng(1).normal(0, 0.01, 110))
    bank.load("fx", fixings(rates))
    bank.load("balance", balance(("UYU", 900, 1, 1), ("USD", 5, 1, 1), as_of=in_days(-20)))
    check(in_days(-1))
    assert 1 <= check() <= 2, "one new day, and perhaps a new month's fit"
    bank.load("fx", fixings([rates[-5] * 1.04], end=in_days(-6)))
    assert check() >= 5
    bank.load("balance", balance(("UYU", 900, 1, 1), ("USD", 1, 7, 1), as_of=in_days(-5)))
    assert check() == 3
    bank.configure("[market]\nwindow = 100\newma_decay = 0.9")
    assert check() == 10
