"""A book in batches gives what the whole book gives."""

import errno
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, Bank, Results, fixings, in_days, walk
from random_bank import RATINGS, SETTINGS, random_inputs

from descalce.plugins import Batches, Column, Kind, LoanBook, ResultTable
from descalce.tasks.engine.results import declared
from descalce.tasks.engine.workers import Workers, local_workers
from descalce.tasks.state.book.pairs import PairBooks
from descalce.tasks.state.crisis import exposures

LOANS = 120
MORE_SETTINGS = """
[[stress]]
name = "derived"
depreciation = 0.2
downgrades = "expected"
[credit]
scenarios = 10_000
target_error = 0.5
individual_borrowers = 10
min_borrower_years = 5
provision_rates = { AAA = 0, AA = 0, A = 0, BBB = 0, BB = 0.1, B = 0.2, NR = 0.2, CCC = 0.5, D = 1 }
[credit.sector.farms]
factor_correlation = 0.6
[capital]
loan_weights = true
[crisis]
scenarios = 10_000
"""


@pytest.fixture(scope="module")
def lender(tmp_path_factory):
    """Borrowers with several loans, groups that overlap, pools, a history, and much to warn of."""
    bank = Bank(tmp_path_factory.mktemp("batches") / "bank", SETTINGS + MORE_SETTINGS)
    inputs, random = random_inputs(3, LOANS), np.random.default_rng(0)

    def drawn(*choices, size=LOANS):
        return pd.Series(choices).iloc[random.integers(len(choices), size=size)].to_numpy()

    loans = inputs["loans"].assign(
        obligor_id=random.integers(70, size=LOANS).astype(str),
        group_id=drawn("G", "H", "I", *[None] * 20),
        sector=drawn("farms", "shops", None),
        asset_class=drawn("mortgage", "sme", "hipoteca", None),
        pd=drawn(0.03, *[None] * 6).astype(float),
        spread=drawn(0.02, *[None] * 9).astype(float),
        written_off=drawn(True, *[False] * 30),
    )
    loans.loc[:3, ["obligor_id", "pooled_borrowers", "group_id"]] = "pool", 40, None
    before = loans.assign(as_of=in_days(-365), rating=drawn(*RATINGS[:-1]))
    before.loc[100:, "obligor_id"] = "gone" + before["obligor_id"]
    returns, spot = random.normal(0, 0.005, 900), inputs["fx"]["rate"].iat[-1]
    forward = {"as_of": TODAY, "trade_id": "1", "kind": "forward", "currency": "USD"}
    forward |= {"notional": 500.0, "strike": spot, "maturity_date": in_days(90)}
    inputs |= {
        "fx": fixings(walk(returns, spot)),
        "loans": pd.concat([before, loans]),
        "obligors": [{"as_of": TODAY, "obligor_id": str(n), "group_id": "J"} for n in (5, 6, 99)],
        "derivatives": [forward | {"obligor_id": loans["obligor_id"].iat[50]}],
    }
    for dataset, rows in inputs.items():
        bank.load(dataset, rows)
    return bank


def test_no_table_and_no_warning_depends_on_the_batches_or_the_workers(
    lender, tmp_path, monkeypatch
):
    # What only a large book does: the whole has enough options for a table, and no batch has.
    monkeypatch.setattr(exposures, "LARGE_BOOK", 0)
    monkeypatch.setattr("descalce.tasks.state.book.priced_book.QUICK_TABLE", 100)
    plan = lender.plan()
    analyses = plan.graph.analyses.values()
    with ThreadPoolExecutor(3) as threads:
        runs = plan.execution(), plan.execution(Workers(25, tmp_path, threads.map))
        whole, split = map(Results, runs)
        for run in runs:
            run.execute(analyses)
        assert whole.run.get(PairBooks)[0].capped.options > 100
    skipped = {node.name for node in analyses if split.run.outcomes[node].error}
    assert skipped == {"default_backtest"}
    for node in (node for node in analyses if node.name not in skipped):
        for name in (it.name for it in node.tables if it in whole.run.outcomes[node].values):
            pd.testing.assert_frame_equal(split[name], whole[name], rtol=1e-7, atol=1e-7, obj=name)
    assert split.warnings == whole.warnings
    assert {"joined_groups", "unknown_asset_class"} <= {it.name for it in split.run.checks}


def test_a_batch_holds_whole_groups_and_a_plain_parameter_the_whole_book(lender, tmp_path):
    run = lender.plan().execution(Workers(10, tmp_path))
    batches = [book.rows.assign(batch=at) for at, book in enumerate(run.get(Batches[LoanBook]))]
    loans = pd.concat(batches).sort_index()
    assert len(batches) > 8
    for owner in ("obligor_id", "group_id"):
        assert loans.groupby(owner)["batch"].nunique().max() == 1
    assert loans["loan_id"].tolist() == sorted(map(str, range(LOANS)))
    assert run.get(LoanBook).rows["exposure"].tolist() == loans["exposure"].tolist()


def test_a_full_disk_says_what_the_scratch_folder_needs_and_leaves_nothing(lender, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("descalce.tasks.engine.spill._append", full)
    plan = lender.plan()
    with local_workers(lender.workspace, plan.settings) as workers:
        run = plan.execution(Workers(10, workers.scratch))
        with pytest.raises(OSError, match=r"staging.* is full \(No space left.*each million loans"):
            run.get(Batches[LoanBook])
    assert not Path(workers.scratch).exists()


def test_a_table_in_batches_must_be_keyed_by_what_only_one_batch_has():
    totals = ResultTable("totals", "", ("currency",), (Column("currency", Kind.CURRENCY, ""),))
    with pytest.raises(TypeError, match="must have loan_id or obligor_id"):
        declared(totals, Batches.of(pd.DataFrame({"currency": ["USD"]})))
