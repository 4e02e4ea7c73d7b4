"""Splitting the latest loans, and their borrowers, into batches of whole economic groups."""

from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....warehouse.known_inputs import with_empty_columns
from ....warehouse.ordering import in_key_order
from ....warehouse.sql import identifier, memory_database
from ...engine.batches import Batches
from ...engine.dealing import Dealt
from ...engine.frames import as_frame
from ...engine.inputs import Input, LoansInput, ObligorsInput
from ...engine.nodes import shared
from ...engine.workers import Workers
from .economic_groups import economic_groups

# With a space, which no column's name has.
_OWNER, _POSITION = "its owner", "its position"


class LoanRows(NamedTuple):
    loans: pd.DataFrame
    """In order of id. The index is each loan's position in the whole book."""
    obligors: pd.DataFrame


@shared(version=1)
def loan_rows(loans: LoansInput, obligors: ObligorsInput, workers: Workers) -> Batches[LoanRows]:
    if (count := workers.batches_for(loans.size)) == 1:
        return Batches.of(LoanRows(loans.rows, obligors.rows))
    with memory_database() as database:
        database.register("grouped", _grouped_borrowers(database, loans, obligors))
        lent, borrowers = (
            Dealt.of(_with_owners(database, it), _OWNER, count, workers.scratch)
            for it in (loans, obligors)
        )
    positions = pc.call_function("rank", [lent.whole["loan_id"]]).to_numpy().astype(np.int64) - 1
    datasets = loans.dataset, obligors.dataset

    def batch(number: int) -> LoanRows | None:
        own = lent.rows(number).append_column(_POSITION, [positions[lent.places(number)]])
        rows, theirs = (
            as_frame(with_empty_columns(dataset, in_key_order(dataset, it.drop_columns(_OWNER))))
            for dataset, it in zip(datasets, (own, borrowers.rows(number)), strict=True)
        )
        return LoanRows(rows.set_index(_POSITION).rename_axis(None), theirs) if own else None

    batches = Batches.numbered(count, workers).kept(batch)
    lent.remove()
    borrowers.remove()
    return batches


def named_in(batches: Batches[LoanRows], column: str) -> set[str]:
    """Return the words, such as currencies, that any loan has in a column."""
    return batches.union(lambda batch: batch.loans[column].dropna().unique())


def _grouped_borrowers(
    database: duckdb.DuckDBPyConnection, loans: Input, obligors: Input
) -> pa.Table:
    """Return the borrowers that name a group, with a number that all of a group share."""
    links = " UNION ".join(
        f"SELECT obligor_id, group_id FROM ({it.query(it.latest)}) WHERE group_id IS NOT NULL"
        for it in (loans, obligors)
    )
    rows = as_frame(database.sql(f"{links} ORDER BY ALL").to_arrow_table())
    borrower, ids = pd.factorize(rows["obligor_id"])
    number = np.zeros(len(ids), np.int64)
    number[borrower] = economic_groups(borrower, rows["group_id"])[0]
    return pa.table({"obligor_id": pa.array(ids, pa.string()), "number": number})


def _with_owners(database: duckdb.DuckDBPyConnection, snapshots: Input) -> duckdb.DuckDBPyRelation:
    """Return the latest rows, without their empty columns, and the group or borrower of each."""
    query = snapshots.query(snapshots.latest)
    filled = database.sql(f"SELECT count(COLUMNS(*)) FROM ({query})").df().iloc[0]
    empty = {it.name for it in snapshots.dataset.columns if it.optional and not filled[it.name]}
    columns = ", ".join(f"own.{identifier(name)}" for name in filled.index if name not in empty)
    return database.sql(
        f"""SELECT {columns}, coalesce(grouped.number::UBIGINT, hash(obligor_id)) AS "{_OWNER}"
        FROM ({query}) AS own LEFT JOIN grouped USING (obligor_id)"""
    )
