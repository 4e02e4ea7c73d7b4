"""What names a run exactly, and the values of the rules that it stood on."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

from .report import Report

_SHARES = (
    "bank.", "capital.fx_weight", "capital.var_confidence", "capital.volatility_rise",
    "credit.legal_limit", "credit.provision_rates", "limits.", "mismatch.",
    "credit.tier1_limit", "credit.unsecured_tier1_limit", "credit.standardised_weights",
    "weights.", "provisions.", "reference.depreciation_shocks",
)  # fmt: skip


def identity(report: Report) -> list[tuple[str, str]]:
    say, run = report.say, report.run.manifest
    known = [(say("identity.known_at"), bank_time(report, run.known_at))] if run.known_at else []
    return [
        (say("identity.run"), run.run_id),
        (say("identity.as_of"), report.show.day(run.as_of)),
        (say("identity.version"), str(run.version)),
        *known,
        (say("identity.finished"), bank_time(report, run.finished_at)),
        *((say(f"identity.{name}"), value) for name, value in run.fingerprints),
        (say("identity.software"), ", ".join(map(" ".join, run.libraries.items()))),
    ]


def bank_time(report: Report, moment: datetime) -> str:
    zone = report.run.setting("bank", "timezone")
    local = moment.astimezone(ZoneInfo(zone))
    return f"{report.show.day(local)} {local:%H:%M} ({zone})"


def rule_value(report: Report, name: str, stored: str) -> str:
    """Write a rule's JSON for a reader. A matrix is left to the workbook."""
    show = report.show

    def written(value: object) -> str:
        match value:
            case {"threshold": threshold}:
                return written(threshold)
            case dict() if any(isinstance(inner, dict) for inner in value.values()):
                return report.say("rules.matrix")
            case {"multiplier": multiplier, **rest}:
                return "; ".join(
                    [show.marks(f"× {multiplier:g}"), *([written(rest)] if rest else [])]
                )
            case dict():
                pairs = ((report.say.term("rule_key", key), inner) for key, inner in value.items())
                return "; ".join(f"{key}: {written(inner)}" for key, inner in pairs)
            case list():
                return "; ".join(map(written, value))
            case bool():
                return report.say("page.yes" if value else "page.no")
            case int() | float():
                return show.level(value) if name.startswith(_SHARES) else show.marks(f"{value:g}")
        return report.stored(str(value)) if name.startswith("reference.") else str(value)

    return written(json.loads(stored))


def version_notice(report: Report) -> str:
    """Say so if the run is not its date's current version, or is stale."""
    if known_at := report.run.manifest.known_at:
        return report.say("page.known_at", time=bank_time(report, known_at))
    if not report.run.is_current():
        return report.say("page.replaced")
    changed = [report.say(f"page.stale_{part}") for part in report.changed_since]
    return report.say("page.stale", changed=report.say.listed(changed)) if changed else ""
