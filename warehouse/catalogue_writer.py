"""The catalogue's schemas, tables, views and comments, written from the declarations."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
from pydantic import TypeAdapter

from ..settings.workspace import Workspace
from . import meta
from .datasets import DATASETS
from .declarations import Dataset, ResultTable, Table
from .hashing import value_hash
from .known_inputs import REJECTED, ROWS, KnownInputs
from .manifests import Load, Mark, Pruning, Run, Withdrawal
from .runs import runs_folder
from .sql import identifier, literal, select_files
from .storage import parquet_path
from .tables import result_tables

_LAYOUT_VERSION = 2
"""Raise it when this module builds anything differently, so that catalogues are rebuilt."""

# Which rows of meta.runs each schema of results shows.
_SHOWN_RUNS = {"history": "true", "results": "is_current", "filed": "is_filed"}
_EXTRA_COLUMN = "A column of the bank's own file, kept as text."
_CHOOSE_VERSIONS = """UPDATE meta.runs SET
    is_current = run_id IN (
        SELECT arg_max(run_id, version) FROM meta.runs
        WHERE status = 'finished' AND known_at IS NULL GROUP BY as_of),
    is_filed = run_id IN (
        SELECT arg_max(run_id, sequence) FROM meta.marks JOIN meta.runs USING (run_id)
        WHERE kind = 'approval' GROUP BY as_of),
    is_pruned = run_id IN (SELECT run_id FROM meta.marks WHERE kind = 'pruning')"""


def build_stamp(workspace: Workspace) -> tuple[str, str]:
    """Return the row of `meta.catalogue` that an up-to-date catalogue has."""
    tables = [*meta.META_TABLES, *DATASETS.values(), *result_tables().values()]
    return str(workspace.warehouse), value_hash([_LAYOUT_VERSION, *map(repr, tables)])


class CatalogueWriter:
    def __init__(self, database: duckdb.DuckDBPyConnection, workspace: Workspace) -> None:
        self._database = database
        self._workspace = workspace

    def create(self) -> None:
        for schema in ("meta", "inputs", *_SHOWN_RUNS):
            self._database.execute(f"CREATE SCHEMA {schema}")
        for table in meta.META_TABLES:
            self._define("TABLE", "meta", table, select_files([], table.stored_columns))
        for dataset in DATASETS.values():
            self._define_input(dataset, KnownInputs({}, []))
        for table in result_tables().values():
            if table.large:
                self._define_file_views(table, _SHOWN_RUNS)
            else:
                self._define_stored_result(table)

    def stamp(self) -> None:
        stamp = build_stamp(self._workspace)
        self._database.execute("INSERT INTO meta.catalogue VALUES (?, ?)", stamp)

    def add(
        self, inputs: KnownInputs, loads: Sequence[Load], runs: Sequence[Run], marks: Sequence[Mark]
    ) -> None:
        """List what is new. `inputs` holds every load, the earlier ones too."""
        self._add_loads(inputs, loads)
        self._add_runs(runs)
        self._add_marks(marks)
        withdrawn = {mark.load_id for mark in marks if isinstance(mark, Withdrawal)}
        changed = [*loads, *(load for load in inputs.recorded if load.load_id in withdrawn)]
        for name in {load.dataset for load in changed}:
            self._define_input(DATASETS[name], inputs)
        if runs or marks:
            self._database.execute(_CHOOSE_VERSIONS)
            schemas = _SHOWN_RUNS if marks else ("history", "results")
            for table in result_tables().values():
                if table.large:
                    self._define_file_views(table, schemas)
            for table in self._plugin_tables():
                self._define_file_views(table, _SHOWN_RUNS)

    def _add_loads(self, inputs: KnownInputs, loads: Sequence[Load]) -> None:
        self._insert(meta.LOADS, map(_load_row, loads))
        self._insert(meta.CHECKS, _check_rows(loads))
        rejected = [inputs.folders[load.load_id] for load in loads if REJECTED in load.files]
        self._append("meta", meta.REJECTED_ROWS, [parquet_path(at, REJECTED) for at in rejected])

    def _add_runs(self, runs: Sequence[Run]) -> None:
        def each(part: str) -> Iterable[dict[str, Any]]:
            for run in runs:
                for record in getattr(run, part):
                    yield dict(record, run_id=run.run_id, as_of=run.as_of)

        self._insert(meta.RUNS, map(_run_row, runs))
        self._insert(meta.STEPS, each("steps"))
        self._insert(meta.RUN_INPUTS, each("inputs"))
        self._insert(meta.CHECKS, _check_rows(runs))
        self._insert(
            meta.RUN_FILES,
            (
                dict(file, table_name=name, run_id=run.run_id, as_of=run.as_of, is_pruned=False)
                for run in runs
                for name, file in run.files.items()
            ),
        )
        self._insert(
            meta.PLUGIN_TABLES,
            (
                {"run_id": run.run_id, "table_name": it.name, "declaration": json.dumps(asdict(it))}
                for run in runs
                for it in run.plugin_tables
            ),
        )
        for table in result_tables().values():
            if not table.large:
                writers = [run.run_id for run in runs if table.name in run.files]
                self._append("history", table, self._result_files(table, writers))

    def _plugin_tables(self) -> list[ResultTable]:
        """Return each as it was last declared, with the columns that it has dropped since."""
        declarations = self._database.sql(
            """SELECT declaration FROM meta.plugin_tables JOIN meta.runs USING (run_id)
            GROUP BY declaration ORDER BY max(finished_at) DESC"""
        ).fetchall()
        tables: dict[str, ResultTable] = {}
        for (declaration,) in declarations:
            older = TypeAdapter(ResultTable).validate_json(declaration)
            latest = tables.get(older.name, older)
            dropped = (column for column in older.columns if column.name not in latest.names)
            tables[older.name] = replace(latest, columns=(*latest.columns, *dropped))
        return list(tables.values())

    def _add_marks(self, marks: Sequence[Mark]) -> None:
        for mark in marks:
            row = dict(mark, kind=type(mark).__name__.lower())
            if isinstance(mark, Pruning):
                self._insert(meta.MARKS, (row | {"run_id": run_id} for run_id in mark.tables))
                self._database.execute(
                    "UPDATE meta.run_files SET is_pruned = true "
                    "WHERE run_id || '/' || table_name IN (SELECT unnest(?))",
                    [[f"{run}/{name}" for run, names in mark.tables.items() for name in names]],
                )
            else:
                self._insert(meta.MARKS, [row])
            if isinstance(mark, Withdrawal):
                self._database.execute(
                    "UPDATE meta.loads SET withdrawn_at = ? WHERE load_id = ?",
                    [mark.marked_at, mark.load_id],
                )

    def _define_input(self, dataset: Dataset, inputs: KnownInputs) -> None:
        self._define("VIEW" if dataset.large else "TABLE", "inputs", dataset, inputs.query(dataset))

    def _define_stored_result(self, table: ResultTable) -> None:
        self._define("TABLE", "history", table, select_files([], table.stored_columns))
        for schema in ("results", "filed"):
            shown = f"SELECT run_id FROM meta.runs WHERE {_SHOWN_RUNS[schema]}"
            query = f"SELECT * FROM history.{table.name} WHERE run_id IN ({shown})"
            self._define("VIEW", schema, table, query)

    def _define_file_views(self, table: ResultTable, schemas: Iterable[str]) -> None:
        for schema in schemas:
            shown = _SHOWN_RUNS[schema]
            writers = self._database.execute(
                f"""SELECT run_id FROM meta.run_files file JOIN meta.runs USING (run_id)
                WHERE table_name = ? AND NOT file.is_pruned AND {shown} ORDER BY run_id""",
                [table.name],
            ).fetchall()
            files = self._result_files(table, [run_id for (run_id,) in writers])
            self._define("VIEW", schema, table, select_files(files, table.stored_columns))

    def _result_files(self, table: ResultTable, run_ids: Iterable[str]) -> list[Path]:
        folder = runs_folder(self._workspace)
        return [parquet_path(folder / run_id, table.name) for run_id in run_ids]

    def _define(self, kind: str, schema: str, table: Table, query: str) -> None:
        name = f"{schema}.{identifier(table.name)}"
        self._database.execute(f"CREATE OR REPLACE {kind} {name} AS {query}")
        comments = {column.name: column.comment for column in table.stored_columns}
        statements = [f"COMMENT ON {kind} {name} IS {literal(table.meaning)}"]
        statements += [
            f"COMMENT ON COLUMN {name}.{identifier(column)} "
            f"IS {literal(comments.get(column, _EXTRA_COLUMN))}"
            for column in self._database.sql(f"FROM {name}").columns
        ]
        self._database.execute(";".join(statements))

    def _append(self, schema: str, table: Table, files: Sequence[Path]) -> None:
        if files:
            # An earlier release may have stored a column that is no longer declared.
            columns = ", ".join(map(identifier, table.schema.names))
            rows = f"SELECT {columns} FROM ({select_files(files, table.stored_columns)})"
            self._database.execute(f"INSERT INTO {schema}.{table.name} {rows}")

    def _insert(self, table: Table, rows: Iterable[dict[str, Any]]) -> None:
        records = pa.Table.from_pylist(list(rows), schema=table.schema)
        self._database.from_arrow(records).insert_into(f"meta.{table.name}")


def _check_rows(manifests: Iterable[Load | Run]) -> Iterable[dict[str, Any]]:
    for manifest in manifests:
        for check in manifest.checks:
            row = dict(check) | {manifest.id_field: getattr(manifest, manifest.id_field)}
            if coded := (manifest.messages or {}).get(check.message or ""):
                parameters = json.dumps(coded.parameters, ensure_ascii=False)
                row |= {"code": coded.code, "parameters": parameters}
            yield row


def _load_row(load: Load) -> dict[str, Any]:
    stored = load.files[ROWS].rows
    rejected = load.files[REJECTED].rows if REJECTED in load.files else 0
    return dict(load, rows_read=stored + rejected, rows_stored=stored, rows_rejected=rejected)


def _run_row(run: Run) -> dict[str, Any]:
    as_json = {"settings": json.dumps(run.settings), "libraries": json.dumps(run.libraries)}
    return dict(run) | dict(run.fingerprints) | as_json
