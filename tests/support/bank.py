"""A workspace for a test, and short ways to fill it."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa

from descalce.expectations.profiles import profile
from descalce.settings.workspace import Workspace
from descalce.tasks.plan import plan_run
from descalce.tasks.publication import stage_run, store_run
from descalce.tasks.validation import validate_inputs
from descalce.warehouse import connect
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.datasets import DATASETS
from descalce.warehouse.loads import Accepted, commit_loads, stage_load
from descalce.warehouse.runs import as_declared
from descalce.warehouse.storage import staging_folder
from descalce.warehouse.tables import result_tables

TODAY = date(2025, 12, 31)


def in_days(days, start=TODAY):
    return start + timedelta(days)


def fixings(rates, base="USD", quote="UYU", end=TODAY):
    """Rates on consecutive weekdays, the last of them on `end`."""
    days = pd.bdate_range(end=end, periods=len(rates)).date
    return pd.DataFrame({"date": days, "base": base, "quote": quote, "rate": rates})


def walk(returns, last=40.0):
    """The rates that have these log returns and end at `last`."""
    logs = np.append(0, np.cumsum(returns))
    return last * np.exp(logs - logs[-1])


def loan(loan_id, **columns):
    """A performing one-year bullet of USD 1,000, unless `columns` say otherwise."""
    usual = {"currency": "USD", "balance": 1000.0, "maturity_date": in_days(360), "rating": "A"}
    return {"as_of": TODAY, "loan_id": str(loan_id), "obligor_id": str(loan_id)} | usual | columns


class Bank:
    def __init__(self, folder, settings="", currency="UYU"):
        folder.mkdir(exist_ok=True)
        self.folder, self.workspace, self.currency = folder, Workspace.at(folder), currency
        self.workspace.make_inbox(DATASETS)
        self.configure(settings)

    def configure(self, settings):
        """Replace the settings. Lines before the first heading belong to [bank]."""
        self.workspace.settings_file.write_text(f'[bank]\ncurrency = "{self.currency}"\n{settings}')

    def drop(self, dataset, rows, name=None):
        """Put a CSV file in the inbox, for `descalce run` to find."""
        path = self.workspace.inbox / dataset / (name or f"{dataset}.csv")
        pd.DataFrame(rows).to_csv(path, index=False)
        return path

    def load(self, dataset, rows, known_at=None, **accepted):
        """Store rows straight away: quicker than the inbox, as nothing reads or validates them."""
        frame, declared = pd.DataFrame(rows), DATASETS[dataset]
        frame["line"] = np.arange(len(frame)) + 2
        types = dict(zip(declared.schema.names, declared.schema.types, strict=True))
        table = pa.table(
            {
                name: pa.array(frame[name], from_pandas=True).cast(types.get(name, pa.string()))
                for name in frame
            }
        )
        with staging_folder(self.workspace) as staging:
            staged = stage_load(Accepted(declared, table, f"{dataset}.csv", **accepted), staging)
            return commit_loads(self.workspace, [staged], known_at, replace=True)[0]

    def plan(self, as_of=TODAY, known_at=None):
        return plan_run(self.workspace, self.workspace.settings(), as_of, known_at)

    def analyse(self, as_of=TODAY):
        """Return a date's results, computed on demand by the flow's own functions."""
        return Results(self.plan(as_of).execution())

    def store(self, as_of=TODAY, known_at=None):
        """Store a run as a backfill would: reports and questions see it, and SQL does not yet."""
        plan = self.plan(as_of, known_at)
        with staging_folder(self.workspace) as staging:
            return store_run(stage_run(plan, plan.execution(), staging))

    def publish(self, as_of=TODAY, known_at=None):
        """Store a run and show it in SQL, as the daily flow would, without Prefect."""
        run = self.store(as_of, known_at)
        refresh_catalogue(self.workspace)
        return run

    def sql(self, query):
        with connect(self.folder) as database:
            return database.sql(query).df()


class Results:
    def __init__(self, run):
        self.run = run
        validate_inputs(run)

    def __getitem__(self, name):
        """Return a table as it would be stored, indexed by its key. Raises Skipped."""
        table = result_tables()[name]
        rows = as_declared(table, self.run.get(table))
        # What a published run's suite checks, without the time that Great Expectations takes.
        for it in profile(table, rows):
            assert it.get("rows") == it.get("distinct_keys"), it
            assert it.get("missing", 0) <= it.get("may_be_missing", 0), it
            assert it.get("is_a_choice", True), it
            if it.get("lowest") is not None:
                assert it["least"] <= it["lowest"] <= it["highest"] <= it["most"], it
        return rows.to_pandas().set_index(list(table.key)).sort_index()

    def figure(self, name):
        return self.run.get(self.run.graph.figures[name])

    @property
    def warnings(self):
        """The warnings of whatever has been computed so far, one a line."""
        return "\n".join(check.message for check in self.run.checks if check.status == "warning")
