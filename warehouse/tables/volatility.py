from ..declarations import YEARLY, Column, Kind, ResultTable

_METHOD = Column("method", Kind.TEXT, "The estimator", choices=("sma", "ewma"))

VOLATILITY = ResultTable(
    "volatility",
    "Volatility of each currency's price in the bank's currency.",
    key=("currency", "method"),
    columns=(
        Column("currency", Kind.CURRENCY, "The foreign currency"),
        _METHOD,
        Column("daily", Kind.NUMBER, "Deviation of log returns", "fraction a day", nullable=True),
        Column("annual", Kind.NUMBER, "The same, times √252", YEARLY, nullable=True),
        Column(
            "status",
            Kind.TEXT,
            "Whether the estimate can be relied on; with a short history there is none",
            choices=("ok", "pegged", "short_history"),
        ),
        Column("observations", Kind.INTEGER, "How many daily returns were at hand"),
    ),
)

CORRELATION = ResultTable(
    "correlation",
    "Correlation of daily log returns: the whole matrix, on the dates that all currencies share.",
    key=("currency_a", "currency_b", "method"),
    columns=(
        Column("currency_a", Kind.CURRENCY, "The matrix's row"),
        Column("currency_b", Kind.CURRENCY, "The matrix's column"),
        _METHOD,
        Column("correlation", Kind.NUMBER, "From -1 to 1; 0 beside a rate that never moved"),
    ),
)
