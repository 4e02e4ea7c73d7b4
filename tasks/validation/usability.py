"""What makes a run's inputs unusable, whatever the settings of `[checks]`."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain, product
from typing import NewType

from ...settings import sections
from ...settings.errors import DataRefused
from ...warehouse.datasets import BALANCE, CURVES, FX, LOANS, RATINGS
from ...warehouse.declarations import Dataset
from ...warehouse.manifests import InputUsed
from ...warehouse.sql import identifier, literal, memory_database
from ..engine.batches import Batches
from ..engine.inputs import AllInputs, Input
from ..engine.nodes import shared
from ..state.book.splitting import LoanRows, named_in
from ..state.market.curves import Curves
from ..state.market.fixings import Fixings
from ..state.market.today import HeldCurrencies

_CURRENCY_COLUMNS = ("currency", "collateral_currency", "provision_currency")
_PLACE = "{'load_id': load_id, 'line': line}"

InputsUsed = NewType("InputsUsed", list[InputUsed])


@shared(version=1)
def validate(
    inputs: AllInputs,
    loans: Batches[LoanRows],
    fixings: Fixings,
    curves: Curves,
    held: HeldCurrencies,
    credit: sections.Credit,
) -> InputsUsed:
    beside = (named_in(loans, name) for name in _CURRENCY_COLUMNS[1:])
    refuse_if_any(_faults(inputs, fixings, {*held, *chain(*beside)}, credit))
    dated: list[tuple[Dataset, str | None, date | None]] = []
    for dataset, data in inputs.items():
        if dataset.is_snapshot:
            dated.append((dataset, None, data.latest))
        elif dataset not in (FX, CURVES) and data.exists:
            dated.append((dataset, None, _last_date(data)))
    dated += [(FX, currency, fixings.latest(currency)[0]) for currency in held]
    dated += [(CURVES, c, day) for c in (fixings.local, *held) for day in curves.dates(c)[-1:]]
    return InputsUsed(
        [
            InputUsed(
                dataset=it.name, currency=currency, dated=day, age_days=(fixings.as_of - day).days
            )
            for it, currency, day in dated
            if day is not None
        ]
    )


def refuse_if_any(faults: Iterable[str]) -> None:
    if distinct := dict.fromkeys(faults):
        raise DataRefused("\n  ".join(distinct))


def _faults(
    inputs: AllInputs, fixings: Fixings, priced: set[str], credit: sections.Credit
) -> Iterator[str]:
    as_of, snapshots = fixings.as_of, [each for each in inputs.values() if each.dataset.is_snapshot]
    if not any(each.exists for each in inputs.values()):
        yield f"nothing is loaded for {as_of} or before: put files in inbox/<dataset>/"
    for each in snapshots:
        yield from _snapshot_faults(each, as_of, fixings.choices.max_snapshot_age_days)
    for currency in sorted(priced - {fixings.local}):
        try:
            fixings.latest(currency)
        except DataRefused as error:
            yield f"{error}{_first_use(snapshots, currency)}"
    balance = inputs[BALANCE]
    if balance.exists and fixings.local not in balance.rows["currency"].to_numpy():
        yield (
            f"the balance of {balance.latest} has no {fixings.local} row: it must include the "
            "bank's own currency"
        )
    for dataset in (LOANS, RATINGS):
        yield from ratings_off_scale(inputs[dataset], credit).values()


def _snapshot_faults(snapshots: Input, as_of: date, limit: int) -> Iterator[str]:
    name = snapshots.dataset.name
    if (day := snapshots.latest) is None:
        return
    if (age := (as_of - day).days) > limit:
        yield (
            f"the latest {name} snapshot is of {day}, {age} days old, and "
            f"inputs.max_snapshot_age_days is {limit}"
        )
    if missing := snapshots.missing_parts:
        yield f"the {name} snapshot of {day} lacks these parts: {', '.join(missing)}"
    if len(snapshots.parts) > 1:
        yield from _in_two_parts(snapshots)


def _in_two_parts(snapshots: Input) -> Iterator[str]:
    key, rows = snapshots.dataset.key, snapshots.query(snapshots.latest)
    keys = ", ".join(map(identifier, key))
    with memory_database() as database:
        found = database.sql(
            f"""SELECT {keys}, min({_PLACE}), max({_PLACE}) FROM ({rows})
            GROUP BY ALL HAVING min(load_id) <> max(load_id) ORDER BY ALL LIMIT 1"""
        ).fetchall()
    for *_, repeated, first, second in found:
        places = " and ".join(map(snapshots.place, (first, second)))
        yield f'{key[-1]} "{repeated}" is in two parts: {places}'


def _first_use(snapshots: list[Input], currency: str) -> str:
    for each, name in product(snapshots, _CURRENCY_COLUMNS):
        if name in each.dataset.names:
            with memory_database() as database:
                query = f"SELECT min({_PLACE}) FROM ({each.query(each.latest)}) WHERE {name} = ?"
                [(first,)] = database.execute(query, [currency]).fetchall()
            if first:
                return f" (needed by {each.place(first)})"
    return ""


def _last_date(series: Input) -> date:
    with memory_database() as database:
        return database.sql(f"SELECT max(date) FROM ({series.query()})").fetchall()[0][0]


def ratings_off_scale(rated: Input, credit: sections.Credit) -> dict[str, str]:
    """Describe the first few such ratings. Files are checked as they load, but scales change."""
    known = ", ".join(map(literal, credit.ratings + credit.withdrawn))
    with memory_database() as database:
        strangers = database.sql(
            f"""SELECT rating, min({_PLACE}) FROM ({rated.query()})
            WHERE rating NOT IN ({known}) GROUP BY rating ORDER BY rating LIMIT 5"""
        ).fetchall()
    return {
        rating: f'{rated.place(row)}: the rating "{rating}" is not in credit.ratings '
        f"({', '.join(credit.ratings)}) or credit.withdrawn"
        for rating, row in strangers
    }
