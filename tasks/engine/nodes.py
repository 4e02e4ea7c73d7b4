"""Declaring a node of the graph: a function whose parameters are all that it can read.

A parameter's annotation names its input:

    market: Market                             a shared value, a section of the settings, the date
    rows: Annotated[pd.DataFrame, POSITIONS]   another analysis's table, or a figure
    loans: Annotated[Input, LOANS]             a dataset
    books: Batches[LoanBook]                   a value of the loan book, a batch at a time

When an input is skipped, so is the node, for the same reason. To go on without it, annotate it as
`X | None`, or as `X | Skipped` to be given the reason.
"""

import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from ...warehouse.declarations import ResultTable
from .batches import Batches


class Skipped(Exception):
    """Raise it when an analysis lacks an input. The run goes on without that analysis.

    Its argument is the reason, which is stored in `meta.steps` and shown in the report.
    """


@dataclass(frozen=True)
class Figure:
    """A headline number, which is stored in `results.figures` and which `[limits]` can bound.

    An analysis gives it as a float: None when the run has no such figure, and infinity for a
    quotient that has nothing left to divide by.

    Parameters
    ----------
    name
        Its name in `results.figures` and under `[limits]`.
    meaning
        One line for the reader, with no full stop.
    unit
        `LOCAL_MONEY`, `FRACTION`, or any other words.
    higher_is_safer
        Whether a limit is a floor, as on a capital ratio, rather than a ceiling.
    """

    name: str
    meaning: str
    unit: str
    higher_is_safer: bool = False


Results = dict[ResultTable | Figure, Any]
"""What an analysis returns: a DataFrame for each of its tables, and a float for each figure."""


class Parameter(NamedTuple):
    key: Hashable
    """A type, a dataset, a result table or a figure."""
    stand_in: type | None = None
    """What is passed if the input is skipped: `NoneType` or `Skipped`. None if it is needed."""
    in_batches: bool = False
    """Whether it is declared as `Batches`. If not, it is given the whole book's value."""


@dataclass(frozen=True, eq=False)
class Node:
    """An analysis, whose results are stored, or a value that analyses share."""

    name: str
    version: int
    compute: Callable[..., Any]
    parameters: Mapping[str, Parameter]
    provides: tuple[Hashable, ...]
    needs: tuple[Hashable, ...] = ()
    is_analysis: bool = False
    source_hash: str | None = None
    """Set for a plug-in, whose results go stale when its file changes."""

    @property
    def inputs(self) -> list[Hashable]:
        return [*self.needs, *(parameter.key for parameter in self.parameters.values())]

    @property
    def tables(self) -> list[ResultTable]:
        return [each for each in self.provides if isinstance(each, ResultTable)]

    @property
    def figures(self) -> list[Figure]:
        return [each for each in self.provides if isinstance(each, Figure)]


def analysis(
    *,
    version: int,
    writes: ResultTable | Sequence[ResultTable | Figure],
    needs: Sequence[Hashable] = (),
) -> Callable[[Callable[..., Any]], Node]:
    """Declare a function as an analysis, which takes the function's name.

    Each of its parameters is annotated with the input that it reads. It returns `Results`, or a
    DataFrame if it writes one table and nothing else. A table with a row a loan or a borrower may
    be `Batches` of DataFrames. It must not change its inputs, since other analyses are reading
    them at the same time.

    Parameters
    ----------
    version
        Raise it whenever the same inputs and settings would give other results.
    writes
        Its table, or its tables and figures.
    needs
        Datasets or tables without which it is skipped, whether or not it reads them.
    """
    provides = (writes,) if isinstance(writes, ResultTable) else tuple(writes)
    return lambda compute: Node(
        compute.__name__, version, compute, parameters_of(compute), provides, tuple(needs), True
    )


def shared(*, version: int, needs: Sequence[Hashable] = ()) -> Callable[[Callable[..., Any]], Node]:
    """Declare a function as the maker of its return type, which must be defined beside it.

    One that returns `Batches[X]` is the maker of `X` too.
    """

    def declare(compute: Callable[..., Any]) -> Node:
        made = parameter_for(inspect.signature(compute, eval_str=True).return_annotation).key
        return Node(compute.__name__, version, compute, parameters_of(compute), (made,), (*needs,))

    return declare


def parameters_of(function: Callable[..., Any]) -> dict[str, Parameter]:
    declared = inspect.signature(function, eval_str=True).parameters
    return {name: parameter_for(each.annotation) for name, each in declared.items()}


def parameter_for(annotation: Any) -> Parameter:
    parts = get_args(annotation)
    if get_origin(annotation) is Annotated:
        return parameter_for(parts[0])._replace(key=parts[1])
    if get_origin(annotation) is Batches:
        return Parameter(parts[0], in_batches=True)
    if get_origin(annotation) in (Union, UnionType) and parts[-1] in (NoneType, Skipped):
        return parameter_for(parts[0])._replace(stand_in=parts[-1])
    return Parameter(annotation)
