"""The tables of the `meta` schema: what was loaded and run, and what was found."""

from dataclasses import replace

from .declarations import AS_OF, DAYS, LINE, Column, Kind, Table

_RUN_ID = Column("run_id", Kind.TEXT, "The run's id")
_LOAD_ID = Column("load_id", Kind.TEXT, "The load's id")
_DATASET = Column("dataset", Kind.TEXT, "The dataset's name")
_FORMAT = Column("format_version", Kind.INTEGER, "The version of the stored format")

RUNS = Table(
    "runs",
    "Every run.",
    key=("run_id",),
    columns=(
        _RUN_ID,
        AS_OF,
        Column("version", Kind.INTEGER, "From 1 for each date; null if failed", nullable=True),
        Column("status", Kind.TEXT, "How it ended", choices=("finished", "failed")),
        Column("is_current", Kind.BOOLEAN, "Whether the results schema shows this run"),
        Column("is_filed", Kind.BOOLEAN, "Whether the filed schema shows this run"),
        Column("is_pruned", Kind.BOOLEAN, "Whether its loan-level results have been freed"),
        Column("known_at", Kind.TIME, "The --known-at of the run, if any", nullable=True),
        Column("last_load", Kind.INTEGER, "The sequence of the last load or withdrawal it saw"),
        Column("started_at", Kind.TIME, "When it started"),
        Column("finished_at", Kind.TIME, "When it ended"),
        Column("fingerprint", Kind.TEXT, "A hash of the date and the three fingerprints below"),
        Column("inputs_fingerprint", Kind.TEXT, "A hash of the rows that it could read"),
        Column("settings_fingerprint", Kind.TEXT, "A hash of the settings that affect results"),
        Column("methods_fingerprint", Kind.TEXT, "A hash of the analyses' method versions"),
        Column("settings", Kind.TEXT, "The settings in force, as JSON"),
        Column("libraries", Kind.TEXT, "The versions of descalce and its libraries, as JSON"),
        _FORMAT,
    ),
)

STEPS = Table(
    "steps",
    "What became of each analysis in each run.",
    key=("run_id", "step"),
    columns=(
        _RUN_ID,
        AS_OF,
        Column("step", Kind.TEXT, "The analysis"),
        Column("method_version", Kind.INTEGER, "Raised whenever the analysis's results change"),
        Column(
            "fingerprint",
            Kind.TEXT,
            "A hash of its method and those of all that it reads; null in runs of release 1",
            nullable=True,
        ),
        Column("status", Kind.TEXT, "How it ended", choices=("finished", "skipped", "failed")),
        Column("reason", Kind.TEXT, "Why it was skipped or failed", nullable=True),
        Column("seconds", Kind.NUMBER, "How long it took", "seconds"),
    ),
)

RUN_INPUTS = Table(
    "run_inputs",
    "The date and age of the inputs that each run used.",
    key=("run_id", "dataset", "currency"),
    columns=(
        _RUN_ID,
        AS_OF,
        _DATASET,
        Column("currency", Kind.CURRENCY, "For fx and curves, which one", nullable=True),
        Column("dated", Kind.DATE, "The date of the snapshot, or of the latest value"),
        Column("age_days", Kind.INTEGER, "Its age on the run's date", DAYS),
    ),
)

RUN_FILES = Table(
    "run_files",
    "The Parquet file of each result table of each run.",
    key=("run_id", "table_name"),
    columns=(
        _RUN_ID,
        AS_OF,
        Column("table_name", Kind.TEXT, "The result table"),
        Column("rows", Kind.INTEGER, "How many rows the file holds"),
        Column("sha256", Kind.TEXT, "The file's hash"),
        Column("is_pruned", Kind.BOOLEAN, "Whether the file has been freed"),
    ),
)

LOADS = Table(
    "loads",
    "Every file that was stored.",
    key=("load_id",),
    columns=(
        _LOAD_ID,
        Column("sequence", Kind.INTEGER, "The order in which loads were stored, from 1"),
        _DATASET,
        Column("file", Kind.TEXT, "The file's name; null for an empty snapshot", nullable=True),
        Column("file_sha256", Kind.TEXT, "The hash of the file as it arrived", nullable=True),
        Column("part", Kind.TEXT, "Its part of a book that comes in parts", nullable=True),
        Column("known_at", Kind.TIME, "Since when the bank knew it: loaded_at, unless backdated"),
        Column("loaded_at", Kind.TIME, "When it was stored"),
        Column("first_date", Kind.DATE, "The earliest date in it"),
        Column("last_date", Kind.DATE, "The latest date in it"),
        Column("rows_read", Kind.INTEGER, "Rows stored plus rows set aside"),
        Column("rows_stored", Kind.INTEGER, "Rows that runs can use"),
        Column("rows_rejected", Kind.INTEGER, "Rows set aside: see meta.rejected_rows"),
        Column("same_rows_as", Kind.TEXT, "The load whose stored rows it shares", nullable=True),
        Column("withdrawn_at", Kind.TIME, "When it was withdrawn, if it was", nullable=True),
        _FORMAT,
    ),
)

CHECKS = Table(
    "checks",
    "The result of each expectation on each load, and each warning of each run.",
    key=(),
    columns=(
        replace(_LOAD_ID, meaning="The load checked; null for a run's check", nullable=True),
        replace(_RUN_ID, meaning="The run that warned; null for a load's check", nullable=True),
        replace(_DATASET, nullable=True),
        Column("name", Kind.TEXT, "The expectation, or the step that warned"),
        Column("column_name", Kind.TEXT, "The column checked", nullable=True),
        Column("status", Kind.TEXT, "The result", choices=("passed", "warning")),
        Column("failing_rows", Kind.INTEGER, "How many rows failed it", nullable=True),
        Column("message", Kind.TEXT, "What was found; null if it passed", nullable=True),
        Column("code", Kind.TEXT, "The message's code; null for plain text", nullable=True),
        Column("parameters", Kind.TEXT, "The values in the message, as JSON", nullable=True),
    ),
)

REJECTED_ROWS = Table(
    "rejected_rows",
    "Each row of a stored file that was set aside, and why.",
    key=(),
    columns=(
        _LOAD_ID,
        _DATASET,
        Column("file", Kind.TEXT, "The file's name"),
        LINE,
        Column("column_name", Kind.TEXT, "The column at fault", nullable=True),
        Column("value", Kind.TEXT, "What the cell held", nullable=True),
        Column("reason", Kind.TEXT, "Why the row was set aside"),
    ),
)

MARKS = Table(
    "marks",
    "Every withdrawal, approval and pruning: a row for each load or run that it names.",
    key=("mark_id", "load_id", "run_id"),
    columns=(
        Column("mark_id", Kind.TEXT, "The mark's id"),
        Column("kind", Kind.TEXT, "What was done", choices=("withdrawal", "approval", "pruning")),
        Column("sequence", Kind.INTEGER, "Its order in its kind; a withdrawal's is among loads"),
        replace(_LOAD_ID, meaning="The load withdrawn", nullable=True),
        replace(_RUN_ID, meaning="The run approved or pruned", nullable=True),
        Column("marked_at", Kind.TIME, "When it was done"),
        Column("marked_by", Kind.TEXT, "The system account that did it"),
        Column("note", Kind.TEXT, "The reason given", nullable=True),
    ),
)

PLUGIN_TABLES = Table(
    "plugin_tables",
    "The tables that plug-ins have written, as each run declared them.",
    key=("run_id", "table_name"),
    columns=(
        _RUN_ID,
        Column("table_name", Kind.TEXT, "The result table"),
        Column("declaration", Kind.TEXT, "Its meaning, key and columns, as JSON"),
    ),
)

CATALOGUE = Table(
    "catalogue",
    "What this catalogue was built for. It is rebuilt when either changes.",
    key=(),
    columns=(
        Column("folder", Kind.TEXT, "The warehouse folder that its views read"),
        Column("declarations", Kind.TEXT, "A hash of the table declarations"),
    ),
)

META_TABLES = (
    RUNS,
    STEPS,
    RUN_INPUTS,
    RUN_FILES,
    LOADS,
    CHECKS,
    REJECTED_ROWS,
    MARKS,
    PLUGIN_TABLES,
    CATALOGUE,
)
