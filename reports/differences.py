"""What differs between the inputs of two stored runs, in sentences."""

from collections.abc import Iterator
from contextlib import suppress

from ..settings.errors import WarehouseError
from ..warehouse.datasets import DATASETS
from ..warehouse.tables.capital_stress import SCENARIOS
from ..warehouse.tables.market import POSITIONS
from .evidence import Evidence
from .report import Report
from .stored_run import StoredRun

_RATES_NAMED = 2


def differences(report: Report, before: StoredRun) -> list[str]:
    say, then, now = report.say, before.manifest.fingerprints, report.run.manifest.fingerprints
    said = [*_rates(report, before)]
    # The earlier run's loads may have been lost, which must not stop this run's report.
    with suppress(WarehouseError):
        said.append(_books(report, before))
    if then.settings_fingerprint != now.settings_fingerprint:
        said.append(say("changes.settings"))
    if then.methods_fingerprint != now.methods_fingerprint:
        said.append(say("changes.methods"))
    return said


def spots(run: StoredRun) -> dict[str, float]:
    """Return each foreign currency's price, that of the bank's largest foreign assets first."""
    held = sorted(run.rows(POSITIONS), key=lambda row: -row["assets_ccy"] * row["spot"])
    prices = {row["currency"]: row["spot"] for row in held + run.rows(SCENARIOS, scenario="base")}
    prices.pop(run.setting("bank", "currency"), None)
    return prices


def _rates(report: Report, before: StoredRun) -> Iterator[str]:
    say, show = report.say, report.show
    old = spots(before) if report.is_comparable(before) else {}
    shared = [(currency, spot) for currency, spot in spots(report.run).items() if currency in old]
    moves = [
        say(
            "changes.rate",
            pair=f"{currency}/{show.currency}",
            move=show.percent(spot / old[currency] - 1, signed=True),
            rate=show.rate(spot),
        )
        for currency, spot in shared[:_RATES_NAMED]
    ]
    if moves:
        yield say("changes.rates", moves=say.listed(moves))


def _books(report: Report, before: StoredRun) -> str:
    old, new = Evidence(before).books, report.evidence.books
    changed = [name for name in DATASETS if old.get(name) != new.get(name)]
    if not changed:
        return report.say("changes.same_books")
    names = [report.say.term("dataset", name).lower() for name in changed]
    return report.say("changes.new_books", datasets=report.say.listed(names))
