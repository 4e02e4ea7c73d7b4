"""Decisions that rest on a whole file, taken by pieces that each see a part of it.

A piece asks a question, hands over its own evidence, and goes on with the answer that this alone
gives. When all have finished, each question is answered from all their evidence, and any piece
that went on with another answer is read again. So the result is that of reading the file whole,
and an ordinary file, whose pieces agree, is read once.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

Evidence = TypeVar("Evidence")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Question:
    name: Hashable
    evidence: Any
    rule: Callable[[list[Any]], Any]
    answer: Any
    """The one that the piece went on with."""


@dataclass
class Census:
    answers: dict[Hashable, Any] = field(default_factory=dict)
    """The whole file's, from an earlier reading."""
    asked: list[Question] = field(default_factory=list)

    def settle(
        self, name: Hashable, evidence: Evidence, rule: Callable[[list[Evidence]], Answer]
    ) -> Answer:
        """Return what `rule` makes of every piece's evidence, given in the file's order.

        The answer should be the decision itself, since pieces that differ in it are read again.
        """
        answer = self.answers[name] if name in self.answers else rule([evidence])
        self.asked.append(Question(name, evidence, rule, answer))
        return answer

    def any(self, name: Hashable, is_so_here: object) -> bool:
        return self.settle(name, bool(is_so_here), any)

    def all(self, name: Hashable, is_so_here: object) -> bool:
        return self.settle(name, bool(is_so_here), all)

    def first(self, name: Hashable, example: Evidence | None) -> Evidence | None:
        return self.settle(name, example, _first)


def answers_to(asked: Sequence[list[Question]]) -> dict[Hashable, Any]:
    """Answer each question from the evidence of all the pieces that asked it."""
    by_name: dict[Hashable, list[Question]] = {}
    for questions in asked:
        for question in questions:
            by_name.setdefault(question.name, []).append(question)
    return {name: same[0].rule([it.evidence for it in same]) for name, same in by_name.items()}


def _first(examples: list[Evidence | None]) -> Evidence | None:
    return next((example for example in examples if example is not None), None)
