from ..declarations import FRACTION, Column, Kind, ResultTable


def _share(name: str, meaning: str, nullable: bool = False) -> Column:
    return Column(name, Kind.NUMBER, meaning, FRACTION, nullable)


_FROM_RATING = Column("from_rating", Kind.TEXT, "The rating at the period's start")
_TO_RATING = Column("to_rating", Kind.TEXT, "The rating at its end")

MIGRATION = ResultTable(
    "migration",
    "Rating migration matrices.",
    key=("method", "horizon_months", "from_rating", "to_rating"),
    columns=(
        Column("method", Kind.TEXT, "The estimator", choices=("cohort", "duration")),
        Column("horizon_months", Kind.INTEGER, "The length of a period: 1, 6 or 12", "months"),
        _FROM_RATING,
        _TO_RATING,
        _share("probability", "The chance of this move; null if from_rating is unobserved", True),
        _share("lower", "The lower end of its 95% confidence interval", True),
        _share("upper", "The upper end", True),
        Column(
            "observations",
            Kind.INTEGER,
            "How many times this move was seen. For duration, direct moves in the whole history",
        ),
    ),
)

MARKOV_TEST = ResultTable(
    "markov_test",
    "The monthly cohort matrix to the sixth power, beside the observed half-year one.",
    key=("from_rating", "to_rating"),
    columns=(
        _FROM_RATING,
        _TO_RATING,
        _share("implied", "The half-year probability if ratings had no memory", True),
        _share("observed", "The half-year cohort probability", True),
        _share("difference", "Implied minus observed", True),
        Column(
            "is_consistent",
            Kind.BOOLEAN,
            "Whether implied lies in the 95% interval of observed",
            nullable=True,
        ),
    ),
)
