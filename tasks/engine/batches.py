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

    Each method calls a `function` on every batch, perhaps on other machines. Its further arguments
    are the same batch's values in the `others`, or None where one has none. It may return None.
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
        """Return the sum of the answers by their index. An unknown amount stays unknown."""
        return added(self.map(function, *others))

    def joined(self, function: Callable[..., Rows | None], *others: "Others") -> Rows:
        """Return the answers' rows in the order of their index, which is the whole book's."""
        return pd.concat(self.map(function, *others)).sort_index(kind="stable")  # type: ignore

    def union(self, function: Callable[..., Iterable[Item]], *others: "Others") -> set[Item]:
        """Return every item that is in any answer."""
        return set().union(*self.map(lambda *batch: set(function(*batch)), *others))

    def kept(self, function: Callable[..., Answer | None], *others: "Others") -> "Batches[Answer]":
        """Leave the answers in batches: for those with a row a loan."""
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
        nothing = [None] * len(self._parts)
        jobs = list(zip(self._parts, *(it._parts if it else nothing for it in others), strict=True))
        if self.is_whole:
            return [None if self.is_empty else function(*jobs[0])]
        return self._spread(function, jobs, keep)

    def _spread(self, function: Callable[..., Any], jobs: Sequence[Any], keep: bool) -> list[Any]:
        folder, answers = self._workers.scratch, []
        work = partial(_work, folder, sent := Scratch(folder).save(function), keep)
        # Unpickled here, so that the run learns of their messages.
        for answer, checks in map(pickle.loads, self._workers.map(work, jobs)):
            answers.append(answer)
            for check in checks:
                record(check)
        # A kept answer may point into it.
        if not keep:
            sent.pickled.path.unlink()
        return answers


Others = Batches[Any] | None


def _work(
    folder: Path, function: Spilled[Callable[..., Any]], keep: bool, parts: Sequence[Any]
) -> bytes:
    """Do one batch's job. Pickling the answer copies it, and so lets the batch's files go."""
    scratch, checks, answer = Scratch(folder), set[Check](), None
    if parts[0] is not None:
        with collecting(checks):
            answer = scratch.load(function)(*(part and scratch.load(part) for part in parts))
    if keep and answer is not None:
        answer = scratch.save(answer)
    return cloudpickle.dumps((answer, checks))


def added(parts: Sequence[Rows]) -> Rows:
    """Add up the batches' totals by their index, and sort it. An unknown amount stays unknown."""
    if len(parts) == 1:
        return parts[0]
    together = pd.concat(parts)
    levels = list(range(together.index.nlevels))
    return together.groupby(level=levels, dropna=False).sum(skipna=False)  # type: ignore
