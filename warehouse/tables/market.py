from ..declarations import DAYS, FRACTION, LOCAL_MONEY, ROW_MONEY, Column, Kind, ResultTable

POSITIONS = ResultTable(
    "positions",
    "The bank's own position in each foreign currency. Long is positive.",
    key=("currency",),
    columns=(
        Column("currency", Kind.CURRENCY, "The foreign currency"),
        Column("spot", Kind.NUMBER, "The price of one unit", LOCAL_MONEY),
        Column("assets_ccy", Kind.NUMBER, "Assets on the balance sheet", ROW_MONEY),
        Column("liabilities_ccy", Kind.NUMBER, "Liabilities on the balance sheet", ROW_MONEY),
        Column("net_ccy", Kind.NUMBER, "The position", ROW_MONEY),
        Column("net", Kind.NUMBER, "The position at spot", LOCAL_MONEY),
    ),
)

FX_VAR = ResultTable(
    "fx_var",
    "Value at risk of the bank's own FX position. Losses are positive.",
    key=("method", "confidence", "horizon_days"),
    columns=(
        Column(
            "method",
            Kind.TEXT,
            "How the losses are modelled",
            choices=("parametric_sma", "parametric_ewma", "historical"),
        ),
        Column("confidence", Kind.NUMBER, "The confidence level", FRACTION),
        Column("horizon_days", Kind.INTEGER, "The holding period: 1, and the set horizon", DAYS),
        Column("var", Kind.NUMBER, "Value at risk", LOCAL_MONEY),
        Column("es", Kind.NUMBER, "Expected shortfall: the mean of the tail", LOCAL_MONEY),
    ),
)
