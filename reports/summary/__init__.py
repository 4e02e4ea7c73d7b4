"""What a run prints. Each subject's module gives its own lines from the stored results."""

from ...settings.workspace import Workspace
from ...warehouse.manifests import Run
from ..stored_run import StoredRun
from . import capital, credit, crisis, expected, hedging, limits, market, mismatch, provenance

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


def summary(workspace: Workspace, manifest: Run, was_up_to_date: bool = False) -> str:
    run = StoredRun(workspace, manifest)
    state = "is up to date" if was_up_to_date else "is published"
    known = f", as known at {manifest.known_at:%Y-%m-%d %H:%M} UTC" if manifest.known_at else ""
    heading = f"{manifest.as_of} {state}: version {manifest.version}{known}, run {manifest.run_id}"
    blocks = ["\n".join(filter(None, [run.setting("bank", "name"), heading]))]
    for title, section in _SECTIONS:
        if lines := section(run):
            blocks.append("\n  ".join([title, *lines]))
    if warnings := sum(check.status == "warning" for check in manifest.checks):
        blocks.append(f"Warnings: {warnings}, listed in meta.checks")
    return "\n\n".join(blocks)
