"""What a scheduled run waits for, and which of its failures another attempt may mend."""

from datetime import date, timedelta

from ...settings.calendars import business_days
from ...settings.publishers import overdue_fixings
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...warehouse.datasets import DATASETS, FX
from ...warehouse.declarations import Dataset
from ...warehouse.known_inputs import KnownInputs
from ..engine.execution import Execution, sources
from ..engine.graph import Graph
from ..intake.inbox import MAPPING_FILE, waiting_files
from ..publication import AnalysisFailed
from ..state.market.fixings import Fixings
from ..state.market.today import HeldCurrencies
from .dates import closes_after, ends_month


def late_inputs(workspace: Workspace, settings: Settings, as_of: date) -> list[str]:
    """Name what the schedule expects for a date and has not got."""
    expected, known = list(settings.schedule.wait_for), KnownInputs.stored(workspace)
    if ends_month(settings, as_of):
        expected += [
            name
            for name in settings.schedule.wait_for_at_month_end
            if not closes_after(settings, known.snapshots(DATASETS[name]), as_of)
        ]
    day = Execution(Graph(), sources(as_of, settings.on(as_of), known))
    return [late for name in dict.fromkeys(expected) for late in _late(day, DATASETS[name])]


def _late(day: Execution, dataset: Dataset) -> list[str]:
    loaded = day.get(dataset)
    if dataset.is_snapshot:
        if loaded.latest != day.as_of:
            return [dataset.name]
        return [f"{dataset.name} ({part})" for part in loaded.missing_parts]
    if not loaded.exists:
        return [dataset.name]
    if dataset is FX:
        return _late_fixings(day.get(Fixings), day.get(HeldCurrencies), day.settings)
    return [] if loaded.rows["date"].max().date() == day.as_of else [dataset.name]


def _late_fixings(fixings: Fixings, held: list[str], settings: Settings) -> list[str]:
    """A fixing is not late before its publisher is due to give it out."""
    as_of = fixings.as_of
    later = business_days(settings, as_of + timedelta(1), as_of + timedelta(366))
    run_on = [as_of, *later][settings.schedule.days_back]

    def is_late(source: str, latest: date) -> bool:
        return bool(overdue_fixings(settings, source, latest, as_of, run_on))

    newest = fixings.rows.fillna({"source": ""}).groupby("source")["date"].max()
    if all(is_late(str(source), day.date()) for source, day in newest.items()):
        return [FX.name]
    return [
        f"fx ({currency})"
        for currency in held
        if not (legs := fixings.last_of_legs(currency)) or any(is_late(*leg) for leg in legs)
    ]


def state_of_inputs(workspace: Workspace) -> object:
    """Return something that changes whenever a refusal may have been mended."""
    watched = [workspace.settings_file, *workspace.inbox.glob(f"*/{MAPPING_FILE}")]
    files = {}
    for path in [*watched, *waiting_files(workspace)]:
        try:
            files[path] = path.stat().st_size, path.stat().st_mtime_ns
        except FileNotFoundError:
            continue
    return files, KnownInputs.stored(workspace).last_sequence


def may_pass(error: BaseException) -> bool:
    """A full disk or a lost connection may. Wrong data, settings or code would only fail again."""
    import duckdb
    import httpx

    cause = error.__cause__ if isinstance(error, AnalysisFailed) else error
    machine = OSError | MemoryError | duckdb.IOException | duckdb.OutOfMemoryException
    return isinstance(cause, machine | httpx.TransportError)
