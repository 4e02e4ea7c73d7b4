"""What a run prints. Each subject's module gives its own lines from the stored results."""

from ...settings.workspace import Workspace
from ...warehouse.manifests import Run
from ..report import Report
from ..stored_run import StoredRun
from . import (
    brief,
    capital,
    credit,
    crisis,
    expected,
    hedging,
    limits,
    market,
    mismatch,
    provenance,
)

_LINES = 23
_SECTIONS = (
    ("Expected view", expected.lines),
    ("FX market risk", market.lines),
    ("Currency mismatch", mismatch.lines),
    ("Capital ratio", capital.lines),
    ("Credit risk", credit.lines),
    ("Economic capital", crisis.economic_capital),
    ("Reverse stress", crisis.reverse_stress),
    ("Hedging", hedging.lines),
    ("Limits", limits.lines),
    ("Inputs", provenance.inputs),
    ("Skipped", provenance.skipped),
)
_FROM_HISTORY = (
    market.lines,
    mismatch.lines,
    capital.lines,
    crisis.economic_capital,
    crisis.reverse_stress,
    hedging.lines,
)


def first_screen(workspace: Workspace, manifest: Run, was_up_to_date: bool = False) -> str:
    """Return what fits a terminal, with room for the report's path under it."""
    run = StoredRun(workspace, manifest)
    heading = _heading(run, was_up_to_date)
    report = Report(run, "en", {}, is_page=False)
    return "\n".join([*heading, *brief.lines(report, most=_LINES - len(heading))])


def summary(workspace: Workspace, manifest: Run, was_up_to_date: bool = False) -> str:
    return "\n".join(
        [
            *_heading(StoredRun(workspace, manifest), was_up_to_date),
            "",
            details(workspace, manifest),
        ]
    )


def details(workspace: Workspace, manifest: Run) -> str:
    """Return every subject's figures, under the names that SQL and the settings give them."""
    run, blocks = StoredRun(workspace, manifest), []
    for title, section in _SECTIONS:
        if lines := section(run):
            if section in _FROM_HISTORY and run.has_unfit_history:
                lines.insert(0, "Unreliable: the exchange-rate history is unfit for this model")
            blocks.append("\n  ".join([title, *lines]))
    if count := sum(check.status == "warning" for check in manifest.checks):
        blocks.append(f"Warnings: {count}, listed in meta.checks")
    return "\n\n".join(blocks)


def warnings(manifest: Run, verbose: bool = False) -> list[str]:
    """Return each warning once. A noisy simulation warns for every risk and level: keep one."""
    found = {it.message: it.name for it in manifest.checks if it.status == "warning" and it.message}
    noisy = [] if verbose else [said for said, name in found.items() if name == "simulation_error"]
    return [
        f"{said} (and {len(noisy) - 1} more like it)" if noisy[1:] and said == noisy[0] else said
        for said in found
        if said not in noisy[1:]
    ]


def _heading(run: StoredRun, was_up_to_date: bool) -> list[str]:
    manifest, state = run.manifest, "is up to date" if was_up_to_date else "is published"
    known = f", as known at {manifest.known_at:%Y-%m-%d %H:%M} UTC" if manifest.known_at else ""
    heading = f"{manifest.as_of} {state}: version {manifest.version}{known}, run {manifest.run_id}"
    return [*filter(None, [run.setting("bank", "name"), heading])]
