"""Storing the fixings that the warehouse lacks, from central banks' web services.

httpx is imported only when there is something to ask for; pandas and Great Expectations, to store.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING

import pyarrow as pa

from ..settings.errors import DataRefused, SettingsError
from ..settings.messages import Message
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..sources.services import SERVICES, gaps
from ..sources.services.failures import ServiceFailed, TokenMissing
from ..sources.services.service import Series, Service, Span
from ..warehouse.batches import Batches
from ..warehouse.datasets import FX
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Check, Load
from ..warehouse.sql import literal, memory_database
from .state.calendar import today

if TYPE_CHECKING:
    from ..sources.services.download import Fixing, SetAside

log = logging.getLogger("descalce")

_REASONS_SHOWN = 5


@dataclass(frozen=True)
class Fetched:
    summary: str
    warnings: list[str] = field(default_factory=list)
    failures: Sequence[ServiceFailed | DataRefused] = ()
    """What arrived before a failure, or beside it, is stored all the same."""


def fetch_configured(workspace: Workspace, settings: Settings, until: date) -> list[str]:
    """Fetch from `fetch.sources` and return the warnings, a failed service's among them.

    Whether the stored fixings are still fresh enough is for the run to decide.
    """
    warnings: list[str] = []
    for name in settings.fetch.sources:
        try:
            fetched = fetch_source(workspace, settings, name, until=until)
        except (TokenMissing, ServiceFailed, DataRefused) as failure:
            warnings.append(str(failure))
            continue
        log.info(fetched.summary)
        warnings += [*fetched.warnings, *map(str, fetched.failures)]
    return warnings


def has_missing_days(workspace: Workspace, settings: Settings, until: date) -> bool:
    """Say whether `fetch_configured` would ask any service for anything."""
    last = min(until, today(settings))
    return any(
        _spans_to_ask(SERVICES[name], settings, rates, None, last, again=False)
        for name in settings.fetch.sources
        for rates in _stored_rates(workspace, settings, name).values()
    )


def fetch_source(
    workspace: Workspace,
    settings: Settings,
    name: str,
    currencies: Sequence[str] = (),
    since: date | None = None,
    until: date = date.max,
    again: bool = False,
) -> Fetched:
    """Ask one service for the missing days, or `again` for all, and store them as one load."""
    service = SERVICES[name]
    publisher = service.publisher
    until = min(until, today(settings))
    if since and since > until:
        raise SettingsError(f"--from {since} is after the last day to fetch, {until}")
    stored = _stored_rates(workspace, settings, name, currencies)
    wanted = {
        series: spans
        for series, rates in stored.items()
        if (spans := _spans_to_ask(service, settings, rates, since, until, again))
    }
    if not wanted:
        return Fetched(f"{publisher}: no fixing is missing up to {until}.")

    from ..sources.services.download import download

    arrived = download(service, wanted, settings.fetch)
    # A request may span stored days. Those are replaced only on demand: one may be a correction.
    new = [
        fixing
        for fixing in arrived.fixings
        if fixing.day not in stored[fixing.series]
        or (again and fixing.rate != stored[fixing.series][fixing.day])
    ]
    warnings = _set_aside_warnings(publisher, arrived.set_aside)
    if not arrived.failures:
        empty = wanted.keys() - {fixing.series for fixing in arrived.fixings}
        warnings += [
            Span(spans[0].first, spans[-1].last).message(
                "no_fixings", publisher=publisher, pair=series.pair
            )
            for series, spans in wanted.items()
            if series in empty and not stored[series]
        ]
    load = _store(workspace, settings, publisher, new, arrived.set_aside) if new else None
    if load is None:
        return Fetched(f"{publisher}: nothing new was stored.", warnings, arrived.failures)

    revised = sum(fixing.day in stored[fixing.series] for fixing in new)
    heading = f"{publisher}: stored {_fixings(len(new))} as load {load.load_id}"
    heading += f", {revised:,} of them revised." if revised else "."
    return Fetched("\n  ".join([heading, *_descriptions(new)]), warnings, arrived.failures)


def _stored_rates(
    workspace: Workspace, settings: Settings, name: str, currencies: Sequence[str] = ()
) -> dict[Series, dict[date, float]]:
    publisher = SERVICES[name].publisher
    chosen = SERVICES[name].chosen_series(
        currencies or settings.fetch.source(name).currencies, settings.bank.currency
    )
    fixings = KnownInputs.stored(workspace).query(FX)
    with memory_database() as database:
        # Literals, because DuckDB imports pandas to bind a parameter.
        return {
            series: dict(
                database.sql(
                    f"SELECT date, rate FROM ({fixings}) WHERE source = {literal(publisher)} "
                    f"AND base = {literal(series.base)} AND quote = {literal(series.quote)}"
                ).fetchall()
            )
            for series in chosen
        }


def _spans_to_ask(
    service: Service,
    settings: Settings,
    stored: dict[date, float],
    since: date | None,
    until: date,
    again: bool,
) -> list[Span]:
    first = since or gaps.history(until, settings.fetch.history_years, stored).first
    wanted = Span(max(first, service.first_day), until)
    if again:
        days = gaps.missing_weekdays(wanted, stored=())
    elif since:
        days = gaps.missing_weekdays(wanted, stored)
    else:
        days = gaps.overdue_weekdays(wanted, stored, settings.fetch.recheck_days)
    return gaps.covering_spans(days, service.longest_span_days)


def _store(
    workspace: Workspace,
    settings: Settings,
    publisher: str,
    fixings: list["Fixing"],
    set_aside: list["SetAside"],
) -> Load | None:
    from .intake.acceptance import Examined, accept_rows
    from .intake.ingestion import store

    rows = [
        (it.day, it.series.base, it.series.quote, it.rate, publisher, it.line) for it in fixings
    ]
    table = pa.table([pa.array(column) for column in zip(*rows, strict=True)], [*FX.names, "line"])
    accepted = accept_rows(FX, table, f"{publisher} web service", settings)
    origins = [
        Check(name="fetched_series", status="passed", dataset=FX.name, message=description)
        for description in _descriptions(fixings)
    ]
    rejected = [quote._asdict() | {"column_name": "rate"} for quote in set_aside]
    rejected += Batches.of(accepted.rejected).whole().to_pylist() if accepted.rejected else []
    accepted = replace(
        accepted, checks=[*accepted.checks, *origins], rejected=pa.Table.from_pylist(rejected)
    )
    # The service is the authority on its own series, even against stored rows upside down.
    return next(iter(store(workspace, [Examined(accepted)], replace=True, quiet=True)), None)


def _descriptions(fixings: list["Fixing"]) -> list[str]:
    by_series: dict[Series, list[Fixing]] = defaultdict(list)
    for fixing in fixings:
        by_series[fixing.series].append(fixing)
    return [_description(series, group) for series, group in by_series.items()]


def _description(series: Series, fixings: list["Fixing"]) -> str:
    span = Span(min(fixing.day for fixing in fixings), max(fixing.day for fixing in fixings))
    fetched = span.message("fetched", pair=series.pair, code=series.code, count=len(fixings))
    return Message("mid_of_sides", series=fetched) if fixings[0].is_mid else fetched


def _set_aside_warnings(publisher: str, set_aside: list["SetAside"]) -> list[str]:
    warnings: list[str] = [
        Message("quote_set_aside", publisher=publisher, quote=quote.reason)
        for quote in set_aside[:_REASONS_SHOWN]
    ]
    if (more := len(set_aside) - _REASONS_SHOWN) > 0:
        warnings.append(Message("more_quotes_set_aside", publisher=publisher, more=more))
    return warnings


def _fixings(count: int) -> str:
    return "1 fixing" if count == 1 else f"{count:,} fixings"
