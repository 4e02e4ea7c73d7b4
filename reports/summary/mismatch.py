from ...warehouse.tables.mismatch import (
    BOOK_TIE_OUT,
    HIDDEN_POSITION,
    MISMATCH_PARAMETERS,
    MISMATCH_PROVISIONS,
    MISMATCH_TOLERANCES,
)
from ..stored_run import StoredRun


def lines(run: StoredRun) -> list[str]:
    if MISMATCH_PROVISIONS.name not in run.manifest.files:
        return []
    loans, exposure, value, equal_rates, provision = (
        run.total(MISMATCH_PROVISIONS, column)
        for column in ("loans", "exposure", "value", "value_equal_rates", "provision")
    )
    if not exposure:
        return ["No performing loan has a mismatched exposure"]
    model = run.setting("mismatch", "model")
    assumed_jumps = run.rows(MISMATCH_PARAMETERS, model=model, origin="assumed")
    return [
        f"Mismatched: {run.money(exposure)} in {loans:,} loans, "
        f"{exposure / run.total(BOOK_TIE_OUT, 'exposure'):.0%} of the book",
        f"Value of the mismatch: {run.money(value)} ({model}, risk-neutral"
        f"{', assumed jumps' if assumed_jumps else ''})",
        f"  with equal interest rates {run.money(equal_rates)}; provisions {run.money(provision)}",
        *_assumptions(run, exposure),
        *_positions(run),
    ]


def _assumptions(run: StoredRun, exposure: float) -> list[str]:
    said = [
        f"No known tolerance for {row['share']:.0%} of it, valued at {run.money(row['value'])} "
        f"(from {run.money(row['value_low'])} to {run.money(row['value_high'])})"
        for row in run.rows(MISMATCH_TOLERANCES, tolerance_source="assumed")
    ]
    inferred, old, bullets = (
        run.total(MISMATCH_TOLERANCES, column) / exposure
        for column in ("inferred_anchor", "old_anchor", "assumed_bullets")
    )
    if inferred or old:
        said.append(f"Anchors: {inferred:.0%} of it inferred, {old:.0%} over a year old")
    if bullets:
        said.append(f"{bullets:.0%} of it is taken to be repaid at the end, which overstates")
    return said


def _positions(run: StoredRun) -> list[str]:
    return [
        f"Hidden position: {run.money(row['hidden_ccy'], row['currency'])}"
        + (
            ""
            if row["reported_ccy"] is None
            else f", beside a reported {run.money(row['reported_ccy'], row['currency'])}"
        )
        for row in run.rows(HIDDEN_POSITION)
        if row["hidden_ccy"]
    ]
