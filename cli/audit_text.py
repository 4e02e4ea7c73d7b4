"""What `diff` and `verify` print."""

import json
from dataclasses import asdict
from typing import Any

from ..reports.text_table import aligned, printable, whole
from ..tasks.audit.changes import CAUSES, Changes, FigureChange
from ..tasks.audit.movers import LoanMove
from ..tasks.audit.reproduction import TOLERANCE, Reproduction
from ..tasks.audit.stages import StageMove
from ..warehouse.declarations import FRACTION, LOCAL_MONEY
from ..warehouse.manifests import Run

_LONGEST_SETTING = 60


def changes_text(changes: Changes) -> str:
    currency = changes.after.settings["bank"]["currency"]
    header = ("", "before", "after", "change", *CAUSES, "(time)")
    figures = aligned([header, *map(_figure_cells, changes.figures)])
    figures += _unsplit_lines(changes.figures)
    if changes.before.as_of != changes.after.as_of:
        figures.append("(time) is the part of market that is the mere passage of time.")
    causes = [f"inputs: {', '.join(changes.datasets)}"] if changes.datasets else []
    causes += [f"{n}: {_setting(a)} → {_setting(b)}" for n, (a, b) in changes.settings.items()]
    causes += [
        f"method of {n}: {a or 'none'} → {b or 'none'}" for n, (a, b) in changes.methods.items()
    ]
    blocks = {
        f"Headline figures (money in {currency})": figures,
        "What differs": causes or ["No input, setting or method."],
        "Expected credit loss, by the move between stages": _stage_lines(changes.stages or []),
        "Loans whose mismatch value moved most": _loan_lines(changes.loans),
    }
    heading = f"From {_named(changes.before)} to {_named(changes.after)}"
    sections = ("\n  ".join([title, *lines]) for title, lines in blocks.items() if lines)
    return "\n\n".join([heading, *sections])


def changes_json(changes: Changes) -> str:
    loans = changes.loans and [asdict(it) | {"change": it.change} for it in changes.loans]
    values = {
        "before": changes.before.run_id,
        "after": changes.after.run_id,
        "figures": [asdict(figure) | {"change": figure.change} for figure in changes.figures],
        "datasets": changes.datasets,
        "settings": changes.settings,
        "methods": changes.methods,
        "loans": loans,
        "stages": changes.stages and [asdict(it) for it in changes.stages],
    }
    return json.dumps(values, indent=1)


def reproduction_text(run: Run, found: Reproduction) -> str:
    changed = [name for name, status in found.analyses.items() if status == "method_changed"]
    verdict = "reproduces where its methods are unchanged:" if changed else "reproduces:"
    lines = [f"{_named(run)} {'does not reproduce:' if found.faults else verdict}"]
    lines += map(printable, found.faults)
    lines.append(f"{len(found.identical)} tables are the same byte for byte")
    if found.equal:
        lines.append(f"equal within {TOLERANCE:g}: {', '.join(found.equal)}")
    if found.not_compared:
        lines.append(f"pruned, and so not compared: {', '.join(found.not_compared)}")
    if changed:
        lines.append(f"not computed again, so only their hashes were checked: {', '.join(changed)}")
    if found.changed_methods:
        made_by = f"It was made by descalce {run.libraries['descalce']}"
        lines.append(f"methods have changed since: {', '.join(found.changed_methods)}. {made_by}")
    if found.changed_libraries:
        lines.append(f"libraries have changed since: {', '.join(found.changed_libraries)}")
    return "\n  ".join(lines)


def reproduction_json(files: int, run: Run | None, found: Reproduction | None) -> str:
    values = {"files": files, "run_id": run and run.run_id} | asdict(found or Reproduction({}))
    return json.dumps(values, indent=1)


def _named(run: Run) -> str:
    return f"{run.as_of} (version {run.version}, run {run.run_id})"


def _unsplit_lines(figures: list[FigureChange]) -> list[str]:
    reasons = dict.fromkeys(figure.reason for figure in figures if figure.reason)
    names = {why: [figure.name for figure in figures if figure.reason == why] for why in reasons}
    return [printable(f"Not split: {', '.join(names[why])}: {why}") for why in reasons]


def _figure_cells(figure: FigureChange) -> tuple[str, ...]:
    levels = (_amount(value, figure.unit) for value in (figure.before, figure.after))
    moves = [figure.change, *((figure.parts or {}).get(cause) for cause in CAUSES)]
    moves.append(figure.time)
    return (figure.name, *levels, *(_amount(move, figure.unit, "+") for move in moves))


def _amount(value: float | None, unit: str, sign: str = "") -> str:
    if value is None:
        return "n/a"
    if value == 0:
        return "0"
    style = {LOCAL_MONEY: ",.0f", FRACTION: ".3%"}.get(unit, ",.4g")
    return format(value, sign + style)


def _setting(value: Any) -> str:
    written = "the default" if value is None else printable(json.dumps(value, ensure_ascii=False))
    return written if len(written) <= _LONGEST_SETTING else f"{written[:_LONGEST_SETTING]}…"


def _stage_lines(moves: list[StageMove]) -> list[str]:
    rows = [
        (
            f"{it.before or 'new'} → {it.after or 'gone'}",
            f"{it.loans:,}",
            _amount(it.change, LOCAL_MONEY, "+"),
        )
        for it in moves
    ]
    return aligned([("stage", "loans", "change"), *rows]) if rows else []


def _loan_lines(loans: list[LoanMove] | None) -> list[str]:
    if loans is None:
        return ["Not known: a run's loans were pruned, and its methods are not today's."]
    rows = [
        (
            loan.loan_id,
            "absent" if loan.before is None else whole(loan.before),
            "absent" if loan.after is None else whole(loan.after),
            _amount(loan.change, LOCAL_MONEY, "+"),
        )
        for loan in loans
    ]
    return aligned([("loan", "before", "after", "change"), *rows]) if rows else []
