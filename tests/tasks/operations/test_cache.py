import os
from dataclasses import dataclass

import numpy as np
import pytest

from descalce.tasks.operations import cache as caching
from descalce.tasks.operations.cache import ContentCache

calls = []


@dataclass(frozen=True)
class Fit:
    mean: float


def fit(values, scale=1) -> Fit:
    calls.append(values)
    return Fit(values.mean() * scale)


@pytest.fixture
def cache(tmp_path):
    calls.clear()
    return ContentCache(tmp_path / "cache", max_bytes=2 * 4096)


def test_a_result_is_recalled_to_the_last_digit_for_the_same_content_and_code(cache, monkeypatch):
    values = np.array([0.1, 0.2, 0.7]) / 3
    assert cache.call(fit, values) == cache.call(fit, values.copy()) == Fit(values.mean())
    assert len(calls) == 1
    cache.call(fit, np.nextafter(values, 1))
    cache.call(fit, values[:, None])
    cache.call(fit, values, 2)
    monkeypatch.setattr(caching, "code_stamp", lambda: "a later release")
    cache.call(fit, values)
    assert len(calls) == 5


def test_a_damaged_entry_or_an_unusable_folder_costs_only_time(cache, tmp_path):
    values = np.array([1.5])
    cache.call(fit, values)
    [entry] = cache.folder.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"1.5", b"7.5"))
    assert cache.call(fit, values) == ContentCache(entry / "x", 1).call(fit, values) == Fit(1.5)
    assert len(calls) == 3


def test_trimming_keeps_what_was_used_last(cache):
    samples = [np.array([float(n)]) for n in range(4)]
    for sample in samples:
        cache.call(fit, sample)
    for entry in cache.folder.iterdir():
        os.utime(entry, (0, 0))
    for _ in ("used", "kept"):
        for sample in samples[:2]:
            cache.call(fit, sample)
        cache.trim()
    assert (len(calls), len([*cache.folder.iterdir()])) == (4, 2)
