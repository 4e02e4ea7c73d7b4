"""Interest rates: each series' currency, term and compounding."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...settings.messages import Message
from ...warehouse.datasets import CURVES
from ..cells.tenors import tenor_in
from ..currencies import currencies_in, known_currency
from ..grid import Cells
from ..headers import as_extras
from ..journal import Journal, Unreadable, listed, quoted
from ..mapping import Mapping
from ..vocabulary import mentioned, significant_words, words
from .layout import Layout, stacked
from .scales import is_multiplier, is_scaling
from .series import Series, report_choice, the_one, unused


def curve_layout(
    fields: dict[str, Cells],
    spare: list[Cells],
    found: list[Series],
    titles: str,
    mapping: Mapping,
    journal: Journal,
) -> Layout:
    shared = {name: cells for name, cells in fields.items() if name in CURVES.names}
    shared.pop("rate", None)
    if "tenor" in fields and "tenor_days" not in fields:
        shared["tenor_days"] = _in_days(fields["tenor"], journal)
    rows = len(fields["date"])
    is_long = "tenor_days" in shared
    termed = [] if is_long or mapping.tenor_days else [s for s in found if _tenor(s)]
    chosen = termed or [the_one(found)]
    report_choice(chosen, [] if is_long else found, journal)

    own = [series.prices for series in _with_unit_column(chosen, spare, mapping, journal)]
    if not is_long:
        tenors = [
            mapping.tenor_days or _tenor(s) or _lone_tenor(s, titles, journal) for s in chosen
        ]
        journal.notes.append(f"Terms, in days: {listed(sorted(set(tenors)), 20)}.")
        for columns, days in zip(own, tenors, strict=True):
            columns["tenor_days"] = Cells.constant(days, rows, "the header")
    if "currency" not in shared:
        for columns, series in zip(own, chosen, strict=True):
            columns["currency"] = Cells.constant(_currency(series), rows, "the header")
    points = {tuple(c[name][0] for name in ("currency", "tenor_days") if name in c) for c in own}
    if len(points) < len(chosen):
        raise Unreadable(
            f"several of its series have one term: {listed(quoted(s.title) for s in chosen)}. "
            "Choose one with --column NAME"
        )
    if "compounding" not in shared and "par" in words(titles) and "yield" in words(titles):
        shared["compounding"] = Cells.constant("par", rows, "the titles")
    elif "compounding" not in shared and not is_long:
        journal.warnings.append(Message("compounding_assumed"))
    return stacked(
        shared, own, as_extras(unused(spare, chosen), CURVES, journal.census) if is_long else []
    )


def _with_unit_column(
    chosen: list[Series], spare: list[Cells], mapping: Mapping, journal: Journal
) -> list[Series]:
    """Take the unit from a column that holds nothing else, as if the header gave it."""
    rows = np.flatnonzero(journal.standing(len(chosen[0].columns[0])))
    for column in spare:
        sample = column.sample(20)
        if is_multiplier(column.name) and not (mapping.unit or mapping.units):
            if any(map(is_scaling, column.take(rows).distinct[0])):
                raise Unreadable(
                    f"{column.name} scales its rates by a power of ten. Say what they are in, as "
                    "written, with --unit"
                )
        elif sample and all(len(words(t)) < 5 and _unit(t) for t in sample):
            units = {_unit(text): text for text in column.take(rows).distinct[0] if text}
            if len(units) > 1:
                raise Unreadable(
                    f"{quoted(column.name)} gives several units: "
                    f"{listed(map(quoted, units.values()))}. Read one at a time, with [keep]"
                )
            labels = tuple(units.values())
            chosen = [
                replace(s, columns=[replace(c, labels=labels + c.labels) for c in s.columns])
                for s in chosen
            ]
    return chosen


def _unit(text: str) -> str | None:
    return next((u for u in mentioned("units", text) if u in ("percent", "basis_points")), None)


def _in_days(terms: Cells, journal: Journal) -> Cells:
    # A bare number takes its unit from the header, as in "Plazo (meses)".
    unit = re.sub(
        "^(plazo|prazo|tenor|term|maturity) ", "", " ".join(significant_words(terms.name))
    )
    days = terms.converted(lambda t: str(tenor_in(t) or tenor_in(f"{t} {unit}") or ""), pa.string())
    converted = replace(terms, text=days, numbers=None)
    journal.fault(
        terms.filled & ~converted.filled,
        terms,
        Message.joined([Message("not_a_term"), Message("map_as_days")]),
    )
    return converted


def _tenor(series: Series) -> int | None:
    return tenor_in(series.title) or tenor_in(" | ".join(series.labels[-1:]))


def _lone_tenor(series: Series, titles: str, journal: Journal) -> int:
    described = f"{series.title} | {titles}"
    if days := tenor_in(" | ".join(series.labels)) or tenor_in(described):
        return days
    if not mentioned("overnight", described):
        raise Unreadable(f"it does not give the term of {quoted(series.title)}. Give --tenor-days")
    journal.notes.append("A policy or call rate is taken as overnight; --tenor-days overrules it.")
    return 1


def _currency(series: Series) -> str:
    # By its code alone: a "real" rate is not Brazil's.
    codes = [code for code in currencies_in(series.title) if code in series.title]
    codes = codes or list({code for text in series.labels if (code := known_currency(text))})
    if len(codes) != 1:
        raise Unreadable("it does not say which currency its rates are for. Give --currency USD")
    return codes[0]
