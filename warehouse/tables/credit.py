from ..declarations import FRACTION, Column, Kind, ResultTable

MIGRATION = ResultTable(
    "migration",
    "Rating migration matrices.",
    key=("method", "horizon_months", "from_rating", "to_rating"),
    columns=(
        Column("method", Kind.TEXT, "The estimator", choices=("cohort",)),
        Column("horizon_months", Kind.INTEGER, "The length of a period: 1, 6 or 12", "months"),
        Column("from_rating", Kind.TEXT, "The rating at the period's start"),
        Column("to_rating", Kind.TEXT, "The rating at its end"),
        Column(
            "probability",
            Kind.NUMBER,
            "The chance of this move; null when from_rating was never observed",
            FRACTION,
            nullable=True,
        ),
        Column("observations", Kind.INTEGER, "How many times this move was seen"),
    ),
)
