"""`[credit]`: the rating scale and credit risk."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .section import Section, Share, refuse_repeats


class Credit(Section):
    ratings: Annotated[list[str], Field(min_length=2)]
    """The rating scale, best first."""
    default_ratings: Annotated[list[str], Field(min_length=1)] | None = None
    """The ratings that mean default; otherwise the last one alone."""
    withdrawn: list[str] = ["NR"]
    """The marks of a borrower who is no longer rated."""
    allow_cures: bool = False
    """Whether a borrower can leave default in the migration matrix."""
    provision_rates: dict[str, Share] = {}
    """By rating, the share of a loan that must be provisioned."""
    reference_matrix: dict[str, dict[str, Share]] = {}
    """One-year migration probabilities, from and to, for ratings whose history is too thin."""
    legal_limit: Annotated[float, Field(gt=0)] | None = None
    """The most that may be lent to one borrower or group, as a share of capital."""

    @property
    def defaults(self) -> list[str]:
        """The ratings that mean default, best first."""
        chosen = self.default_ratings or self.ratings[-1:]
        return [rating for rating in self.ratings if rating in chosen]

    @model_validator(mode="after")
    def _is_one_scale(self) -> Self:
        refuse_repeats("rating", self.ratings + self.withdrawn)
        for rating in self.default_ratings or []:
            if rating not in self.ratings:
                raise ValueError(f'the default rating "{rating}" is not in ratings')
        if self.ratings[-len(self.defaults) :] != self.defaults:
            raise ValueError("ratings go best first, so default_ratings must be the last of them")
        return self
