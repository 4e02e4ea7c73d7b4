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
from ...warehouse.sql import literal, memory_database
from ..engine.inputs import AllInputs, Input
from ..engine.nodes import shared
from ..state.market.curves import Curves
from ..state.market.fixings import Fixings
from ..state.market.today import HeldCurrencies

_CURRENCY_COLUMNS = ("currency", "collateral_currency", "provision_currency")

InputsUsed = NewType("InputsUsed", list[InputUsed])


@shared(version=1)
def validate(
    inputs: AllInputs,
    fixings: Fixings,
    curves: Curves,
    held: HeldCurrencies,
    credit: sections.Credit,
) -> InputsUsed:
    refuse_if_any(_faults(inputs, fixings, held, credit))
    dated: list[tuple[Dataset, str | None, date | None]] = []
    for dataset, data in inputs.items():
        if dataset.is_snapshot:
            dated.append((dataset, None, data.latest))
        elif dataset not in (FX, CURVES) and data.exists:
            dated.append((dataset, None, data.rows["date"].max().date()))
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
    inputs: AllInputs, fixings: Fixings, held: list[str], credit: sections.Credit
) -> Iterator[str]:
    as_of, snapshots = fixings.as_of, [each for each in inputs.values() if each.dataset.is_snapshot]
    if not any(each.exists for each in inputs.values()):
        yield f"nothing is loaded for {as_of} or before: put files in inbox/<dataset>/"
    for each in snapshots:
        yield from _snapshot_faults(each, as_of, fixings.choices.max_snapshot_age_days)
    beside = (inputs[LOANS].rows[name].dropna().unique() for name in _CURRENCY_COLUMNS[1:])
    for currency in sorted({*held, *chain(*beside)} - {fixings.local}):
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
    name, key = snapshots.dataset.name, list(snapshots.dataset.key)
    if (day := snapshots.latest) is None:
        return
    if (age := (as_of - day).days) > limit:
        yield (
            f"the latest {name} snapshot is of {day}, {age} days old, and "
            f"inputs.max_snapshot_age_days is {limit}"
        )
    if missing := snapshots.missing_parts:
        yield f"the {name} snapshot of {day} lacks these parts: {', '.join(missing)}"
    if snapshots.rows["load_id"].nunique() > 1:
        in_parts = snapshots.rows[[*key, "load_id", "line"]].drop_duplicates([*key, "load_id"])
        twice = in_parts[in_parts.duplicated(key, keep=False)]
        if not twice.empty:
            first, second = (snapshots.place(twice.iloc[at]) for at in (0, 1))
            yield f'{key[-1]} "{twice[key[-1]].iat[0]}" is in two parts: {first} and {second}'


def _first_use(snapshots: list[Input], currency: str) -> str:
    for each, name in product(snapshots, _CURRENCY_COLUMNS):
        if (
            name in each.dataset.names
            and not (users := each.rows[each.rows[name] == currency]).empty
        ):
            return f" (needed by {each.place(users.sort_values('line').iloc[0])})"
    return ""


def ratings_off_scale(rated: Input, credit: sections.Credit) -> dict[str, str]:
    """Describe the first few such ratings. Files are checked as they load, but scales change."""
    known = ", ".join(map(literal, credit.ratings + credit.withdrawn))
    with memory_database() as database:
        strangers = database.sql(
            f"""SELECT rating, min({{'load_id': load_id, 'line': line}}) FROM ({rated.query()})
            WHERE rating NOT IN ({known}) GROUP BY rating ORDER BY rating LIMIT 5"""
        ).fetchall()
    return {
        rating: f'{rated.place(row)}: the rating "{rating}" is not in credit.ratings '
        f"({', '.join(credit.ratings)}) or credit.withdrawn"
        for rating, row in strangers
    }
