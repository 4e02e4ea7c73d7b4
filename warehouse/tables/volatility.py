from ..declarations import DAILY_VARIANCE, YEARLY, Column, Kind, ResultTable

_CURRENCY = Column("currency", Kind.CURRENCY, "The foreign currency")
_OBSERVATIONS = Column("observations", Kind.INTEGER, "How many daily returns were used")
GARCH_PARAMETERS = ("mean", "omega", "alpha", "beta")


def _statistic(name: str, meaning: str, unit: str = "") -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, nullable=True)


VOLATILITY = ResultTable(
    "volatility",
    "Volatility of each currency's price in the bank's currency.",
    key=("currency", "method"),
    columns=(
        _CURRENCY,
        Column("method", Kind.TEXT, "The estimator", choices=("sma", "ewma", "garch", "stressed")),
        _statistic("daily", "Deviation of log returns", "fraction a day"),
        _statistic("annual", "The same, times √252", YEARLY),
        Column(
            "status",
            Kind.TEXT,
            "Whether the estimate can be relied on; with a short history there is none",
            choices=("ok", "pegged", "ewma_fallback", "short_history"),
        ),
        _OBSERVATIONS,
        Column("window_start", Kind.DATE, "The stressed period's first day", nullable=True),
        Column("window_end", Kind.DATE, "The stressed period's last day", nullable=True),
    ),
)

GARCH = ResultTable(
    "garch",
    "The GARCH(1,1) fit in use. Parameters are for daily log returns, and null without a fit.",
    key=("currency",),
    columns=(
        _CURRENCY,
        Column("fitted_on", Kind.DATE, "The month end that the fit's returns run to"),
        _OBSERVATIONS,
        Column(
            "status",
            Kind.TEXT,
            "Unless it is ok, EWMA stands in",
            choices=("ok", "pegged", "short_history", "not_converged"),
        ),
        _statistic("mean", "The constant mean", "fraction a day"),
        _statistic("omega", "The variance's constant term", DAILY_VARIANCE),
        _statistic("alpha", "The weight of the last squared error"),
        _statistic("beta", "The weight of the last variance"),
        _statistic("mean_error", "The mean's robust standard error", "fraction a day"),
        _statistic("omega_error", "Omega's; all four are null where alpha is zero", DAILY_VARIANCE),
        _statistic("alpha_error", "Alpha's"),
        _statistic("beta_error", "Beta's"),
    ),
)

CORRELATION = ResultTable(
    "correlation",
    "Correlation of daily log returns: the whole matrix, on the dates that all currencies share.",
    key=("currency_a", "currency_b", "method"),
    columns=(
        Column("currency_a", Kind.CURRENCY, "The matrix's row"),
        Column("currency_b", Kind.CURRENCY, "The matrix's column"),
        Column("method", Kind.TEXT, "The estimator", choices=("sma", "ewma", "stressed")),
        Column("correlation", Kind.NUMBER, "From -1 to 1; 0 beside a rate that never moved"),
        Column("pinned", Kind.BOOLEAN, "Whether it comes from settings, before any mending"),
    ),
)

SERIES_DIAGNOSTICS = ResultTable(
    "series_diagnostics",
    "Normality and stationarity of the window's returns. Null where a rate hardly moved.",
    key=("currency",),
    columns=(
        _CURRENCY,
        _OBSERVATIONS,
        _statistic("skewness", "The third standardised moment; above 0 when rises are sharper"),
        _statistic("kurtosis", "The fourth; 3 for a normal distribution"),
        _statistic("jarque_bera", "The Jarque-Bera statistic"),
        _statistic("jarque_bera_p", "Its p-value; a small one rejects normality"),
        _statistic("adf", "The augmented Dickey-Fuller statistic, with a constant and 4 lags"),
        _statistic("adf_p", "Its p-value; a small one rejects a unit root"),
    ),
)
