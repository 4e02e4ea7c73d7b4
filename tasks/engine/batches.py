"""A value for each batch of the loan book, of which only a few are in memory at once."""

import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import cloudpickle
import pandas as pd

from ...warehouse.manifests import Check
from .checks import collecting, record
from .spill import Scratch, Spilled
from .workers import Workers

T = TypeVar("T", covariant=True)
Answer = TypeVar("Answer")
Item = TypeVar("Item", bound=Hashable)
Rows = TypeVar("Rows", pd.DataFrame, pd.Series)


@dataclass(frozen=True, eq=False)
class Batches(Generic[T]):
    """What a node made of each batch of the loan book. A batch holds whole economic groups.

    Declare `Batches[LoanBook]` in place of `LoanBook`, and memory does not grow with the book. A
    small book is one batch.

    Each method calls a `function` on every batch, perhaps on other machines, so it must not change
    its arguments or anything outside it. `others` are more `Batches` of the same book: their values
    for that batch are its further arguments, or None where one has none. If it returns None, that
    batch has no answer.
    """

    _parts: Sequence[Any]
    """Each batch's `Spilled` value, or None if it has none. A lone value is not spilled."""
    _workers: Workers = field(default_factory=Workers)

    @staticmethod
    def of(value: Answer) -> "Batches[Answer]":
        """Return a whole book's value as its one batch."""
        return Batches([value])

    @staticmethod
    def numbered(count: int, workers: Workers) -> "Batches[int]":
        """Return the numbers of some batches, to make their first values from."""
        if count == 1:
            return Batches.of(0)
        return Batches([Scratch(workers.scratch).save(it) for it in range(count)], workers)

    @property
    def is_whole(self) -> bool:
        return len(self._parts) == 1

    @property
    def is_empty(self) -> bool:
        return all(part is None for part in self._parts)

    def __iter__(self) -> Iterator[T]:
        for part in (part for part in self._parts if part is not None):
            yield part if self.is_whole else Scratch(self._workers.scratch).load(part)

    def map(self, function: Callable[..., Answer | None], *others: "Others") -> list[Answer]:
        """Return the answers, which should be small, such as totals."""
        answers = self._answers(function, others, keep=False)
        return [answer for answer in answers if answer is not None]

    def added(self, function: Callable[..., Rows | None], *others: "Others") -> Rows:
        """Return the sum of the answers by their index, which must hold all their labels.

        A row or a column that a batch lacks counts as 0, and a NaN makes its sum NaN. With no
        answer at all, it is an empty DataFrame.
        """
        answers = self.map(function, *others)
        for answer in answers:
            _check_addable(answer)
        return added(answers) if answers else pd.DataFrame()  # type: ignore

    def joined(self, function: Callable[..., Rows | None], *others: "Others") -> Rows:
        """Return the answers' rows in the order of their index, which is the whole book's."""
        answers = self.map(function, *others) or [pd.DataFrame()]
        return pd.concat(answers).sort_index(kind="stable")  # type: ignore

    def union(self, function: Callable[..., Iterable[Item]], *others: "Others") -> set[Item]:
        """Return every item that is in any answer."""
        return set().union(*self.map(lambda *batch: set(function(*batch)), *others))

    def kept(self, function: Callable[..., Answer | None], *others: "Others") -> "Batches[Answer]":
        """Return the answers as `Batches`, for those too large to hold, as with a row a loan."""
        return Batches(self._answers(function, others, keep=True), self._workers)

    def streamed(self, function: Callable[[Iterable[T]], Answer]) -> Answer:
        """Call a function once, on all the batches in turn, as to write them to one file."""
        if self.is_whole:
            return function(self)
        start = [Scratch(self._workers.scratch).save(self)]
        return self._spread(function, [start], keep=False)[0]

    def _answers(
        self, function: Callable[..., Any], others: Iterable["Others"], keep: bool
    ) -> list[Any]:
        jobs = list(zip(self._parts, *map(self._beside, others), strict=True))
        if self.is_whole:
            return [None if self.is_empty else function(*jobs[0])]
        return self._spread(function, jobs, keep)

    def _beside(self, other: "Others") -> Sequence[Any]:
        """Return another value's part for each of these batches."""
        if other is not None and len(other._parts) == len(self._parts):
            return other._parts
        # A table with no rows is made whole, however the book is split.
        if all(isinstance(it, pd.DataFrame) and it.empty for it in other or ()):
            return [None] * len(self._parts)
        raise TypeError(
            "a table that was not made in batches cannot be passed beside those that were: "
            "declare it as a plain DataFrame"
        )

    def _spread(self, function: Callable[..., Any], jobs: Sequence[Any], keep: bool) -> list[Any]:
        folder, answers = self._workers.scratch, []
        work = partial(_work, folder, sent := Scratch(folder).save(function), keep)
        # A `Message` is noted for translation where it is unpickled, which must be this thread.
        for answer, checks in map(pickle.loads, self._workers.map(work, jobs)):
            answers.append(answer)
            for check in checks:
                record(check)
        # A kept answer may share an array with the function's file, which then has to stay.
        if not keep:
            sent.pickled.path.unlink()
        return answers


Others = Batches[Any] | None


def _work(
    folder: Path, function: Spilled[Callable[..., Any]], keep: bool, parts: Sequence[Any]
) -> bytes:
    """Do one batch's job. The answer is pickled, so that it keeps no scratch file mapped."""
    scratch, checks, answer = Scratch(folder), set[Check](), None
    if parts[0] is not None:
        with collecting(checks):
            answer = scratch.load(function)(*(part and scratch.load(part) for part in parts))
    if keep and answer is not None:
        answer = scratch.save(answer)
    return cloudpickle.dumps((answer, checks))


def added(parts: Sequence[Rows]) -> Rows:
    """Add up the batches' totals by their index. An unknown amount stays unknown."""
    if len(parts) == 1 and parts[0].index.is_unique:
        return parts[0]
    together = pd.concat(parts)
    if any(part.shape[1:] != together.shape[1:] for part in parts):
        # As after `unstack`, which makes columns only of the labels that a batch has.
        filled = (pd.DataFrame(it).reindex(columns=together.columns, fill_value=0) for it in parts)
        together = pd.concat(filled)
    levels = list(range(together.index.nlevels))
    return together.groupby(level=levels, dropna=False).sum(skipna=False)  # type: ignore


def _check_addable(answer: object) -> None:
    """Refuse, even in a book of one batch, what would go wrong only in a book of several."""
    if not isinstance(answer, pd.DataFrame | pd.Series):
        kind = type(answer).__name__
        raise TypeError(f"`added` needs a DataFrame or a Series, not a {kind}: use sum(map(…))")
    if isinstance(answer, pd.Series) or answer.empty:
        return
    is_numbered = isinstance(answer.index, pd.RangeIndex) and answer.index.name is None
    if is_numbered or any(isinstance(kind, pd.StringDtype) for kind in answer.dtypes):
        raise TypeError(
            "`added` sums every column by the index, so labels must be in the index: group "
            "without as_index=False, and call reset_index() on the sum"
        )
