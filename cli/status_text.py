"""What `status` prints, and what other commands say of dates."""

import json
from datetime import date
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo

from ..reports.stored_run import StoredRun
from ..reports.summary import limits
from ..reports.text_table import aligned, printable
from ..settings.workspace import Workspace
from ..tasks.operations.freshness import Freshness
from ..tasks.operations.status import Status
from ..warehouse.listing import HOW_TO_LIST, named
from ..warehouse.manifests import Run

_DATES_NAMED = 5


def status_text(workspace: Workspace, status: Status) -> str:
    zone = ZoneInfo(workspace.settings().bank.timezone)
    runs = [
        (
            run.run_id,
            f"version {run.version}" if run.version else "FAILED",
            f"{run.finished_at.astimezone(zone):%Y-%m-%d %H:%M}",
            ", ".join(_remarks(status, run)),
        )
        for run in status.recent
    ]
    inputs = [(name, str(day), _age(status.today, day)) for name, day in status.inputs.items()]
    blocks = {
        "Recent runs": aligned(runs, left=4) or ["None yet: `descalce run` makes one."],
        f"Latest inputs, on {status.today}": aligned(inputs, left=3) or ["Nothing is loaded."],
        "Waiting in the inbox": [printable(name) for name in status.waiting],
    }
    if status.latest:
        blocks[f"Limits on {status.latest.as_of}"] = limits.lines(
            StoredRun(workspace, status.latest)
        )
        blocks["Stale dates"] = stale_lines(status.stale)
        unrun = [_dates(status.missing)] if status.missing else []
        if status.days_behind:
            unrun.append(f"{counted(status.days_behind, 'day')} since {status.latest.as_of}")
        blocks["Business days with no run"] = unrun
    if status.unlisted:
        blocks["Stored, and not yet shown in SQL"] = [named(status.unlisted), HOW_TO_LIST]
    return "\n\n".join("\n  ".join([title, *lines]) for title, lines in blocks.items() if lines)


def status_json(status: Status) -> str:
    values: dict[str, Any] = {
        "today": status.today,
        "latest": status.latest and status.latest.as_of,
        "days_behind": status.days_behind,
        "runs": [
            run.model_dump(include={"run_id", "as_of", "version", "status", "finished_at"})
            | {"is_current": run.run_id in status.current, "is_filed": run.run_id in status.filed}
            for run in status.recent
        ],
        "inputs": [
            {"dataset": name, "dated": day, "age_days": (status.today - day).days}
            for name, day in status.inputs.items()
        ],
        "inbox": status.waiting,
        "limits": status.limits,
        "stale": [{"as_of": each.as_of, "changed": each.changed} for each in status.stale],
        "missing": status.missing,
        "unlisted": status.unlisted,
    }
    return json.dumps(values, indent=1, default=lambda moment: moment.isoformat())


def stale_lines(stale: list[Freshness]) -> list[str]:
    if not stale:
        return ["None."]
    lines = [
        f"{_dates([each.as_of for each in alike])}: {' and '.join(changed)} changed"
        for changed, alike in groupby(stale, key=lambda each: each.changed)
    ]
    mend = f"descalce backfill --from {stale[0].as_of} --to {stale[-1].as_of} --only-stale"
    return [*lines, f"To restate them: {mend}"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _remarks(status: Status, run: Run) -> list[str]:
    if run.status == "failed":
        return [f"{step.step}: {step.reason}" for step in run.steps if step.status == "failed"][:1]
    warnings = sum(check.status == "warning" for check in run.checks)
    holds = {
        "current": run.run_id in status.current,
        "stale": any(each.current and each.current.run_id == run.run_id for each in status.stale),
        "filed": run.run_id in status.filed,
        "as known earlier": run.known_at,
        "pruned": run.pruned,
        counted(warnings, "warning"): warnings,
    }
    return [remark for remark, is_so in holds.items() if is_so]


def _age(today: date, day: date) -> str:
    return f"{counted((today - day).days, 'day')} old" if day <= today else "in the future"


def _dates(days: list[date]) -> str:
    if len(days) <= _DATES_NAMED:
        return ", ".join(map(str, days))
    return f"{len(days):,} dates from {days[0]} to {days[-1]}"
