"""A file that is validated and stored in batches gives the load that it gives whole."""

import pickle
import random
import resource
import signal

import pyarrow as pa
import pytest

from descalce.settings.errors import DataRefused
from descalce.sources.batching import WHOLE, Batching
from descalce.sources.mapping import Mapping
from descalce.tasks.intake import acceptance, refusal
from descalce.tasks.intake.acceptance import accept_file
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.tasks.intake.ingestion import store
from descalce.tasks.intake.preview import preview
from descalce.warehouse import known_inputs, scratch
from descalce.warehouse.batches import Batches
from descalce.warehouse.datasets import LOANS, RATINGS
from descalce.warehouse.known_inputs import KnownInputs
from descalce.warehouse.loads import stage_load
from descalce.warehouse.storage import read_parquet

HEADER = "as_of,loan_id,obligor_id,currency,balance,maturity_date,rating,provision,pd,My.note\n"


def loans(count, **changed):
    """Return two dates' loans in no order. `changed` gives whole lines, as in line5="…"."""
    numbers = random.Random(1).sample(range(count), count)
    lines = [f"2025-1{n % 2}-30,L{n},B,USD,{n}.5,,A,0,0.01,{'ñ' * (n % 3)}" for n in numbers]
    for name, line in changed.items():
        lines[int(name.removeprefix("line")) - 2] = line
    return HEADER + "\n".join(lines) + "\n"


FLAWED = loans(
    30,
    line3="2025-10-30,twice,B,USD,1,,A,0,0.01,",
    line9="2025-10-30,above,B,USD,1,,A,9,0.01,",
    line17="2025-10-30,no sum,B,USD,x,,A,0,0.01,",
    line20="2025-10-30,no pd,B,USD,1,,A,9,7,",
    line29="2025-10-30,twice,B,USD,2,,A,0,0.01,",
)


def elsewhere(work, jobs):
    """Map as a cluster does."""

    def sent(value):
        return pickle.loads(pickle.dumps(value))

    return [sent(sent(work)(sent(job))) for job in jobs]


@pytest.fixture
def accepted(bank, tmp_path):
    def call(text, rows, dataset=LOANS, **keys):
        (file := tmp_path / "book.csv").write_text(text, encoding="utf-8")
        (folder := tmp_path / f"pieces of {rows}").mkdir(exist_ok=True)
        batching = Batching(folder, elsewhere, rows) if rows else WHOLE
        return accept_file(file, dataset, Mapping(**keys), None, bank.workspace, batching)

    return call


def test_the_load_does_not_depend_on_the_batches(accepted, tmp_path):
    def staged(rows):
        examined = accepted(FLAWED, rows, allow_bad_rows=0.2)
        load = stage_load(examined.accepted, tmp_path)
        files = [
            read_parquet(load.folder, name).drop_columns("load_id") for name in load.load.files
        ]
        return preview(examined, None, None).account, load.load.snapshots, load.load.checks, *files

    _, snapshots, checks, rows, rejected = whole = staged(None)
    assert staged(16) == whole
    assert sum(snapshot.rows for snapshot in snapshots) == 27
    assert rows.schema.field("pd_in_file").type == pa.string()
    assert any("(2 such rows)" in (check.message or "") for check in checks)
    assert rejected["line"].to_pylist() == [3, 17, 29]
    assert rejected["reason"][0].as_py() == "is also on line 29"


def test_a_refusal_does_not_depend_on_the_batches(accepted, bank, monkeypatch):
    monkeypatch.setattr(refusal, "MOST_LISTED", 20)

    def refused(rows):
        with pytest.raises(DataRefused) as caught:
            accepted(
                HEADER + "2025-10-30,L,B,USD,1,,A,,,\n" * 30 + "2025-10-30,M,B,?,1,,A,,,\n", rows
            )
        return str(caught.value), (bank.workspace.reports / "refused/book.csv").read_text()

    said, listed = whole = refused(None)
    assert refused(17) == whole
    assert 'line 2, loan_id: "L" is also on line 3, 4, 5' in said
    assert "line 32, currency" in said
    assert "The first 20:" in said
    assert len(listed.splitlines()) == 21


def test_a_long_series_keeps_its_fingerprint(accepted, bank, monkeypatch):
    rows = [f"202{n % 3}-0{n % 4 + 1}-01,B{n % 7},{'AB'[n % 5 == 0]}\n" for n in range(90)]
    first, later = ("date,obligor_id,rating\n" + "".join(some) for some in (rows, rows[:5:-4]))
    store(bank.workspace, [accepted(first, 50, RATINGS)], refresh=False)
    assert store(bank.workspace, [accepted(later.replace("A", "C"), None, RATINGS)], refresh=False)
    in_memory = KnownInputs.stored(bank.workspace).fingerprint()
    monkeypatch.setattr(known_inputs, "MOST_ROWS_HELD", 10)
    assert KnownInputs.stored(bank.workspace).fingerprint() == in_memory


@pytest.fixture
def full_disk():
    """Return what makes every write past a size fail, as it would on a full disk."""
    limit, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.getsignal(signal.SIGXFSZ)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    yield lambda size=limit[0]: resource.setrlimit(resource.RLIMIT_FSIZE, (size, limit[1]))
    resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    signal.signal(signal.SIGXFSZ, handler)


def test_a_full_disk_or_a_refusal_leaves_nothing_but_the_file(bank, monkeypatch, full_disk):
    workspace, file = bank.workspace, bank.workspace.inbox / "loans/book.csv"
    monkeypatch.setattr(acceptance, "_SMALL_BYTES", 0)
    monkeypatch.setattr("descalce.tasks.intake.arrival.QUIET_SECONDS", 0)
    workspace.make_inbox(["loans"])
    file.write_text(loans(30_000, line20000="x"), encoding="utf-8")
    with pytest.raises(DataRefused, match="line 20000"):
        ingest_inbox(workspace, workspace.settings())
    full_disk(1_000_000)
    with pytest.raises(OSError, match=r"The disk that holds .*staging.* is full"):
        ingest_inbox(workspace, workspace.settings())
    full_disk()
    assert file.exists()
    assert not KnownInputs.stored(workspace).loads
    assert not list((workspace.warehouse / "staging").iterdir())


def test_a_full_disk_under_a_sort_is_named(tmp_path, monkeypatch, full_disk):
    monkeypatch.setattr(scratch, "MEGABYTES", 60)
    rows = Batches.kept(pa.table({"n": [1]}), tmp_path, "rows")
    full_disk(1_000_000)
    with pytest.raises(OSError, match=r"The disk that holds .* is full"):
        list(rows.query("SELECT hash(range), hash(range, n) FROM rows, range(6000000) ORDER BY 1"))
    full_disk()
