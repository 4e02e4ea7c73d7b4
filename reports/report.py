"""All that the page and the workbook are made from: a run, those before it, and a language."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..settings.sections.stress import BASE_SCENARIO
from ..warehouse.datasets import LOANS
from ..warehouse.declarations import FRACTION, LOCAL_MONEY, Column, Table
from ..warehouse.manifests import Step
from ..warehouse.runs import latest_versions, run_dates, runs_of
from ..warehouse.tables.capital import FIGURES, LIMITS
from .evidence import Evidence, Finding
from .figures import (
    OVER_A_YEAR,
    OVER_THE_HORIZON,
    SEARCHED,
    definition,
    figure_rows,
    figure_value,
    is_amount,
    is_beyond_search,
    left_out,
    rests_on_unfit_history,
    yearly_confidence,
)
from .language.formats import MISSING, Formats, report_locale
from .language.messages import Translator, fixed_phrases, stored_codes
from .language.words import Words, catalogue
from .scenarios import scenario_names
from .stored_run import Row, StoredRun

Changes = Mapping[str, Mapping[str, float]]
"""By figure, the part of its change since the previous run that each cause explains."""

TREND_DATES = 250
PRICES = ("spot", "rate", "strike", "forward", "simulated_mean")
"""The columns that hold an exchange rate, though their unit is money."""
_TERMS = ("asset_class", "bucket", "credit_type", "parameter", "segment", "unit")
_MESSAGES = ("assumed", "note", "reason", "source")


@dataclass(frozen=True)
class Report:
    run: StoredRun
    language: str
    changes: Changes
    changed_since: tuple[str, ...] = ()
    """Which of the inputs, the settings and the methods have changed since the run."""
    is_page: bool = True
    """False for a terminal, whose text may end in a log, and so names no borrower."""

    @cached_property
    def show(self) -> Formats:
        currency, country = (
            self.run.setting("bank", "currency"),
            self.run.setting("calendar", "country"),
        )
        locale = report_locale(self.language, currency, country)
        return Formats(catalogue(self.language, "formats"), currency, locale)

    @cached_property
    def say(self) -> Words:
        return Words(self.language, self.show)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.run)

    @cached_property
    def earlier(self) -> list[StoredRun]:
        """The current version of each of the latest dates before the run's, oldest first."""
        workspace, found = self.run.workspace, []
        for day in reversed(run_dates(workspace)):
            if day < self.run.manifest.as_of and len(found) < TREND_DATES:
                found += latest_versions(runs_of(workspace, day)).values()
        return [StoredRun(workspace, run) for run in reversed(found)]

    @property
    def previous(self) -> StoredRun | None:
        return self.earlier[-1] if self.earlier else None

    @property
    def has_loans(self) -> bool:
        return self.run.has(LOANS.name)

    def headline(self, name: str) -> Row | None:
        """Return a row of `figures`, if it has a value that is worth a place of its own."""
        found = (row for row in self.figures if row["name"] == name and row["value"] is not None)
        return next(found, None)

    @property
    def skipped(self) -> list[Step]:
        return [step for step in self.run.manifest.steps if step.status == "skipped"]

    def stored(self, message: str | None) -> str:
        """Return text that the run stored in English, in the report's language if it can be."""
        code_of = stored_codes(self.run.manifest)
        translate = Translator(self.say, lambda text: code_of(text) or fixed_phrases().get(text))
        return translate(message or "")

    def found(self, finding: Finding) -> str:
        """Return what a check found, in the report's language if it can be."""
        return Translator(self.say, stored_codes(finding.manifest))(finding.check.message or "")

    def finding(self, finding: Finding) -> str:
        message = self.found(finding)
        return f"{finding.file}: {message}" if finding.file else sentence(message)

    def word(self, table: Table, column: Column, value: str) -> str:
        """Return a stored text for a reader. What the bank wrote stays as it is."""
        say, name = self.say, column.name
        if column.choices:
            return ", ".join(say.choice(table.name, name, part) for part in value.split(","))
        if name == "binding":
            return self.binding_limits(value)
        if name == "scenario":
            return self.scenario(value)
        if name in _MESSAGES:
            return self.stored(value)
        if name == "name" and table.name in (FIGURES.name, LIMITS.name):
            return self.figure_name(value)
        if name == "name":
            return say.term(f"{table.name}_name", value)
        return say.term(name, value) if name in _TERMS else value

    def scenario(self, name: str) -> str:
        """Return a scenario's plain name, as a label."""
        plain = self._scenarios.get(name, name)
        return plain[:1].upper() + plain[1:]

    def scenario_in_text(self, name: str) -> str:
        is_base = name == BASE_SCENARIO
        return self.say("scenario.base") if is_base else self._scenarios.get(name, name)

    @cached_property
    def _scenarios(self) -> dict[str, str]:
        return scenario_names(self.run, self.say)

    def with_figure_names(self, message: str) -> str:
        """Name the figures that a message gives as they are stored."""
        known = {row["name"] for row in self.figures}
        return re.sub(
            r"[\w.]*\w",
            lambda it: f"“{self.figure_name(it[0])}”" if it[0] in known else it[0],
            message,
        )

    def binding_limits(self, listed: str) -> str:
        """Name what holds a hedge back: limits on figures, and settings."""
        return "; ".join(
            self.figure_name(name) if self.run.row(FIGURES, name=name) else self.stored(name)
            for name in listed.split("; ")
        )

    @cached_property
    def figures(self) -> list[Row]:
        """The rows of `figures`, in the order of the catalogue: the most telling first."""
        places = {name: at for at, name in enumerate(catalogue("en", "terms")["figure"])}
        # With no loan book nothing is known of the mismatch, and that ratio is only the reported.
        rows = [
            row
            for row in figure_rows(self.run)
            if self.has_loans or row["name"] != "capital_ratio_base"
        ]
        return sorted(rows, key=lambda row: places.get(row["name"], len(places)))

    def limits(self, status: str) -> list[Row]:
        return [row for row in figure_rows(self.run, LIMITS) if row["status"] == status]

    def figure_name(self, name: str) -> str:
        """Name a figure with its confidence and horizon, and any book that it leaves out."""
        run, say, level = self.run, self.say, self.show.level
        title = say.term("figure", name)
        if title == name and (figure := run.row(FIGURES, name=name)):
            title = figure["meaning"] or name
        if name in OVER_THE_HORIZON:
            days, confidence = (run.setting("market", it) for it in ("horizon_days", "confidence"))
            title = say("page.var_title", days, name=title, level=level(confidence))
        elif name in OVER_A_YEAR:
            title = say("page.yearly_title", name=title, level=level(yearly_confidence(run)))
        if rests_on_unfit_history(run, name):
            title = say("page.unfit", name=title)
        absent = left_out(run, name)
        return say(f"page.without_{absent}", name=title) if absent else title

    def amount(self, value: float | None, unit: str) -> str:
        """Write a value of a table that carries its unit in the row."""
        if unit == LOCAL_MONEY:
            return self.show.money(value)
        return self.show.percent(value) if unit == FRACTION else self.show.number(value)

    def figure_amount(self, figure: Row, value: float | None) -> str:
        if value == math.inf:
            is_worded = figure["name"] in catalogue(self.language, "sentences")["limits"]
            return self.say(f"limits.{figure['name'] if is_worded else 'unbounded'}")
        if is_beyond_search(figure["name"], value):
            return self.say("page.beyond", amount=self.show.level(value))
        if figure["name"] in SEARCHED:
            return self.show.percent(value, 1)
        return self.amount(value, figure["unit"])

    def change(self, figure: Row) -> float | None:
        """Return a figure's change since the previous run, if both runs have a value for it."""
        now, before = figure["value"], self.value_before(figure)
        are_amounts = all(is_amount(figure["name"], value) for value in (now, before))
        return now - before if are_amounts and before is not None else None

    def difference(self, value: float | None, unit: str) -> str:
        if value is None:
            return MISSING
        if unit == LOCAL_MONEY:
            return self.show.money(value, signed=True)
        return self.show.points(value) if unit == FRACTION else self.show.number(value, signed=True)

    def value_before(self, figure: Row) -> float | None:
        """Return a figure in the previous run, unless it then measured something else."""
        if self.previous is None or not self.measures_alike(self.previous, figure["name"]):
            return None
        return figure_value(self.previous, figure["name"])

    def is_redefined(self, name: str) -> bool:
        """Say whether the previous run has a value of this name that cannot be compared."""
        if self.previous is None or figure_value(self.previous, name) is None:
            return False
        return not self.measures_alike(self.previous, name)

    def measures_alike(self, other: StoredRun, name: str) -> bool:
        return definition(other, name) == definition(self.run, name)

    def is_comparable(self, other: StoredRun) -> bool:
        return other.setting("bank", "currency") == self.show.currency


def sentence(message: str) -> str:
    """Give a stored message its capital and its stop, unless it starts with a setting's name."""
    is_word = message.partition(" ")[0].isalpha()
    return f"{message[:1].upper() + message[1:] if is_word else message}".removesuffix(".") + "."
