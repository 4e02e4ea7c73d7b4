"""Running a dataset's suite on typed rows."""

import gc
import threading
from dataclasses import dataclass

import great_expectations as gx
import numpy as np
import pandas as pd
import pyarrow as pa
from great_expectations.data_context.data_context.context_factory import set_context
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from numpy.typing import NDArray

from ..settings.sections import Settings
from ..warehouse.declarations import Dataset
from . import (
    balance,
    capital,
    curves,
    derivatives,
    fx,
    indices,
    loans,
    obligors,
    problem_loans,
    ratings,
)
from .rules import Rule

_SUITES = {
    "fx": fx.suite,
    "curves": curves.suite,
    "loans": loans.suite,
    "obligors": obligors.suite,
    "ratings": ratings.suite,
    "balance": balance.suite,
    "capital": capital.suite,
    "derivatives": derivatives.suite,
    "indices": indices.suite,
    "problem_loans": problem_loans.suite,
}
# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()
_MANY_ROWS = 20_000


@dataclass(frozen=True)
class Outcome:
    rule: Rule
    failing: NDArray[np.int64]
    """The positions of the rows that break it."""


def validate(
    dataset: Dataset, rows: pa.Table, settings: Settings | None, *, is_whole: bool = True
) -> list[Outcome]:
    """Check every rule whose columns the rows have. Without settings, any rating passes.

    Rows that are not the whole of a table cannot show that a key is unique, so they pass that rule.
    """
    present = {*rows.column_names, *dataset.key}
    rules = [rule for rule in _SUITES[dataset.name](settings) if present >= set(rule.columns)]
    tried = [rule for rule in rules if len(rows) and (is_whole or not rule.names_twins)]
    declared = rows.select([name for name in dataset.names if name in rows.column_names])
    frame = declared.to_pandas(date_as_object=False, use_threads=False)
    for name in present - set(rows.column_names):
        frame[name] = ""
    for rule in tried:
        frame = frame.assign(**rule.derived)
    failing = failing_rows(dataset.name, frame, tried) if tried else {}
    by_rule = {id(rule): failing[number] for number, rule in enumerate(tried)}
    return [Outcome(rule, by_rule.get(id(rule), np.empty(0, np.int64))) for rule in rules]


def failing_rows(name: str, frame: pd.DataFrame, rules: list[Rule]) -> dict[int, NDArray[np.int64]]:
    """Run rules as one suite, and return the positions of the rows that break each."""
    with _ONE_AT_A_TIME:
        failing = _failing_rows(name, frame, rules)
        if len(frame) > _MANY_ROWS:
            # Its context holds the frame in a cycle, which would outlast many batches of a file.
            set_context(None)
            gc.collect(1)
        return failing


def _failing_rows(
    name: str, frame: pd.DataFrame, rules: list[Rule]
) -> dict[int, NDArray[np.int64]]:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas(name).add_dataframe_asset(name)
    numbered = [
        rule.expectation.copy(update={"meta": {"rule": number}})
        for number, rule in enumerate(rules)
    ]
    validation = gx.ValidationDefinition(
        name=name,
        data=asset.add_batch_definition_whole_dataframe(name),
        suite=context.suites.add(gx.ExpectationSuite(name, numbered)),
    )
    report = context.validation_definitions.add(validation).run(
        batch_parameters={"dataframe": frame},
        result_format={
            "result_format": "COMPLETE",
            "partial_unexpected_count": 0,
            "return_unexpected_index_query": False,
        },
    )
    failing = {}
    for result in report.results:
        rows = result.result.get("unexpected_index_list") or []
        # An expectation that raises reports a failure with no rows, which must not pass.
        unexplained = not result.success and not rows
        if unexplained or len(rows) != result.result.get("unexpected_count", 0):
            raise RuntimeError(f"a check of {name} could not run: {result.exception_info}")
        assert result.expectation_config is not None
        failing[result.expectation_config.meta["rule"]] = np.array(rows, dtype=np.int64)
    return failing
