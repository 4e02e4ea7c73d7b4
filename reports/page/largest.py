"""The loans and borrowers that weigh most."""

from ...warehouse.tables.credit import OBLIGOR_RISK
from ...warehouse.tables.crisis import REVERSE_STRESS_BORROWERS
from ...warehouse.tables.mismatch import LOAN_MISMATCH
from ..report import Report
from .blocks import Notes, Section, section
from .tables import stored_table

_SHOWN = 10


def build(report: Report) -> Section | None:
    run, say = report.run, report.say
    losers = run.rows(REVERSE_STRESS_BORROWERS, target="minimum_ratio")
    lists = (
        (
            "loans",
            LOAN_MISMATCH,
            [row for row in run.largest(LOAN_MISMATCH, "value", _SHOWN) if row["value"]],
            "borrower loan_id exposure_ccy risk_currency strike value",
        ),
        (
            "borrowers",
            OBLIGOR_RISK,
            run.largest(OBLIGOR_RISK, "es_contribution", _SHOWN),
            "borrower rating exposure pd es_contribution group_headroom",
        ),
        (
            "losers",
            REVERSE_STRESS_BORROWERS,
            sorted(losers, key=lambda row: row["rank"])[:_SHOWN],
            "borrower loss share",
        ),
    )
    ids = {row["obligor_id"] for _, _, rows, _ in lists for row in rows}
    named = {each: f"{name} ({each})" for each, name in report.evidence.borrower_names(ids).items()}
    tables = [
        stored_table(
            report,
            say(f"largest.{key}"),
            table,
            [row | {"borrower": named.get(row["obligor_id"], row["obligor_id"])} for row in rows],
            columns,
            say(f"largest.{key}_note"),
            is_wide=table.large,
            stacks=table.large,
        )
        for key, table, rows, columns in lists
    ]
    pruned = [Notes("", [say("largest.pruned")])] if run.manifest.pruned else []
    return section("largest", say("largest.title"), [], pruned, *tables)
