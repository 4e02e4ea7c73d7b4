"""`[credit]`: the rating scale and credit risk."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ..bounds import SHARE, Entries, Fraction, Number, rate
from ..errors import suggestion
from ..industries import RECOVERIES
from .fields import (
    ByName,
    Confidence,
    Few,
    PositiveShare,
    RatingMatrix,
    RiskWeight,
    Seed,
    Several,
    Share,
)
from .section import Section, refuse_repeats

AssetClass = Literal["corporate", "sme", "bank", "sovereign", "mortgage", "qrre", "other_retail"]
AssetCorrelation = Annotated[float, Fraction(0, 0.99)]


def _lgd_or_industry(written: Any) -> float | str:
    if not isinstance(written, str) or any(map(str.isdigit, written)):
        return SHARE.read(written)
    if (industry := "_".join(written.lower().split())) not in RECOVERIES:
        raise ValueError(
            f'"{written}" is neither a number nor an industry: {suggestion(industry, RECOVERIES)}'
        )
    return industry


class Sector(Section):
    asset_correlation: AssetCorrelation | None = None
    """Between two borrowers of this sector; otherwise `credit.asset_correlation`."""
    factor_correlation: Share = 1.0
    """Between this sector's factor and the economy's. At 1 they are the same."""
    variance: Annotated[float, Number(0, 100)] | None = None
    """Makes it an independent sector of CreditRisk+, with this (sd/mean)² of its default rate."""


class Haircuts(Section):
    """The share of collateral's value that is not counted on, by `collateral_type`."""

    property: Share = 0.3
    """On houses, land and buildings."""
    liquid: Share = 0.0
    """On deposits and listed securities."""
    other: Share = 0.5
    """On the rest, and on collateral with no type."""


class Credit(Section):
    ratings: Annotated[Several[str], Field(min_length=2)]
    """The rating scale, best first."""
    default_ratings: Annotated[Several[str], Field(min_length=1)] | None = None
    """The ratings that mean default; otherwise the last one alone."""
    withdrawn: Several[str] = ["NR"]
    """The marks of a borrower who is no longer rated."""
    allow_cures: bool = False
    """Whether a borrower can leave default in the migration matrix."""
    provision_rates: ByName[Share] = {}
    """By rating, the share of an uncovered loan that must be provisioned. The bank's own rate holds
    for every credit type."""
    reference_matrix: RatingMatrix = {}
    """One-year migration probabilities, from and to, for ratings whose history is too thin."""
    legal_limit: Annotated[float, rate(0, above=True)] | None = None
    """The most that may be lent to one borrower or group, as a share of capital."""
    tier1_limit: Annotated[float, rate(0, above=True)] | None = None
    """The same as a share of tier 1, or of capital where tier 1 is not given."""
    unsecured_tier1_limit: Annotated[float, rate(0, above=True)] | None = None
    """A lower share of tier 1, for what is neither lent to banks nor covered by `property` or
    `liquid` collateral after its haircut."""
    pd: ByName[Share] = {}
    """By rating or withdrawn mark, a one-year default probability in place of the estimate."""
    pd_floor: Annotated[float, Fraction(0, 1, below=True)] = 0.0005
    """The least one-year PD, whatever its source, but for a loan's own `pd`."""
    min_borrower_years: Annotated[float, Number(0, 10**9, above=True)] = 30.0
    """The history that a rating needs for its PD to be estimated, over twelve months or more."""
    lgd: Share = 0.45
    """The loss given default of a loan with no `lgd`, no known `seniority` and no `sector_lgd`."""
    seniority_lgd: ByName[Share] = {}
    """The LGD by `seniority`, to add to the built-in table or to override it."""
    sector_lgd: ByName[Annotated[Share | str, BeforeValidator(_lgd_or_industry)]] = {}
    """By `sector`, what takes the place of `lgd`: a number, or an industry whose published
    recovery gives it, such as `"transport"`."""
    haircuts: Haircuts = Haircuts()
    ccf: Share = 0.4
    """The share of `undrawn` that counts as exposure, for a loan with no `ccf` of its own."""
    asset_classes: ByName[AssetClass] = {}
    """The Basel class behind each of the bank's own words in `asset_class`."""
    irb_maturity: Annotated[float, Number(1, 5)] | None = None
    """One maturity in years for IRB weights, such as 2.5; otherwise each loan's average life."""
    standardised_weights: Annotated[dict[AssetClass, RiskWeight], Entries(7)] = {}
    """By asset class, the standardised risk weight. One for `mortgage` takes the place of the
    bands of [`weights`](#weights)."""
    asset_correlation: AssetCorrelation = 0.2
    """Between any two borrowers. Every portfolio model but `irb` takes its dependence from it."""
    sector: ByName[Sector] = {}
    """By `sector`, a factor of its own. The other sectors follow the economy's."""
    spreads: ByName[Annotated[float, rate(0)]] = {}
    """By rating, the yearly spread at which CreditMetrics revalues; otherwise from PD and LGD."""
    by_group: bool = True
    """Whether the borrowers of one `group_id` default together and share one limit."""
    confidence: Annotated[Few[Confidence], Field(min_length=1)] = [0.99, 0.999]
    """The confidence levels. Headroom uses the lowest, and contributions to ES the highest."""
    scenarios: Annotated[int, Number(1000, 10_000_000)] = 100_000
    """How many years are simulated at first."""
    target_error: PositiveShare = 0.02
    """Scenarios are doubled, up to three times, while a VaR's relative standard error is above."""
    individual_borrowers: Annotated[int, Number(0, 10**9)] = 10_000
    """The most borrowers or groups to simulate one by one, largest first. The rest are pooled."""
    seed: Seed = 1
    """Fixes the random numbers of the simulations and of migration's intervals."""

    @property
    def defaults(self) -> list[str]:
        """The ratings that mean default, best first."""
        chosen = self.default_ratings or self.ratings[-1:]
        return [rating for rating in self.ratings if rating in chosen]

    @property
    def performing(self) -> list[str]:
        """The other ratings, best first."""
        return self.ratings[: -len(self.defaults)]

    @property
    def lgd_by_sector(self) -> dict[str, float]:
        """`sector_lgd`, with each industry replaced by one minus its mean recovery."""
        return {
            sector: 1 - RECOVERIES[stated].mean if isinstance(stated, str) else stated
            for sector, stated in self.sector_lgd.items()
        }

    @field_validator("confidence")
    @classmethod
    def _lowest_first(cls, levels: list[float]) -> list[float]:
        return sorted(set(levels))

    @model_validator(mode="after")
    def _is_one_scale(self) -> Self:
        refuse_repeats("rating", self.ratings + self.withdrawn)
        for rating in self.default_ratings or []:
            if rating not in self.ratings:
                raise ValueError(f'the default rating "{rating}" is not in ratings')
        if self.ratings[-len(self.defaults) :] != self.defaults:
            raise ValueError("ratings go best first, so default_ratings must be the last of them")
        if not self.performing:
            raise ValueError("default_ratings leaves no rating for a performing loan")
        for setting in ("pd", "spreads", "provision_rates", "reference_matrix"):
            for rating in getattr(self, setting):
                if rating not in self.ratings + self.withdrawn:
                    raise ValueError(f'{setting}: "{rating}" is not in ratings or withdrawn')
        for rating in self.defaults:
            if self.pd.get(rating, 1) != 1:
                raise ValueError(f'pd: "{rating}" means default, so its PD can only be 1')
        return self
