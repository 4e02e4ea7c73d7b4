from ..declarations import FRACTION, LOCAL_MONEY, ROW_MONEY, Column, Kind, ResultTable
from .crisis import LOSS_BIN

_OBJECTIVE = Column(
    "objective",
    Kind.TEXT,
    "The highest worst capital ratio under stress, or the highest return on economic capital",
    choices=("ratio", "raroc"),
)
_CURRENCY = Column("currency", Kind.CURRENCY, "The foreign currency")

HEDGE = ResultTable(
    "hedge",
    "The one-year forwards that serve each objective best. None where no choice is feasible.",
    key=("objective", "currency"),
    columns=(
        _OBJECTIVE,
        _CURRENCY,
        Column("trade_ccy", Kind.NUMBER, "The notional; bought is positive", ROW_MONEY),
        Column("strike", Kind.NUMBER, "The forward rate, at mid", LOCAL_MONEY),
        Column("maturity_date", Kind.DATE, "360 days after the run's date"),
        Column("cost", Kind.NUMBER, "The dealing spread on it", LOCAL_MONEY),
        Column(
            "carry",
            Kind.NUMBER,
            "What it loses at maturity if the rate stays at spot; a gain is negative",
            LOCAL_MONEY,
            nullable=True,
        ),
        Column("max_buy_ccy", Kind.NUMBER, "The most that could be bought", ROW_MONEY),
        Column("max_sell_ccy", Kind.NUMBER, "The most that could be sold", ROW_MONEY),
        Column("assumed", Kind.TEXT, "The settings that were assumed for it", nullable=True),
    ),
)

HEDGE_SUMMARY = ResultTable(
    "hedge_summary",
    "How the search for each objective ended, and what held it back.",
    key=("objective",),
    columns=(
        _OBJECTIVE,
        Column(
            "status",
            Kind.TEXT,
            "Whether a hedge is proposed; unconverged is the best found when the search stopped",
            choices=("optimal", "unconverged", "infeasible", "skipped"),
        ),
        Column("cost", Kind.NUMBER, "The cost of all its trades", LOCAL_MONEY, nullable=True),
        Column("binding", Kind.TEXT, "The limits and bounds that it reaches", nullable=True),
        Column("assumed", Kind.TEXT, "The models' assumed values behind it", nullable=True),
        Column("note", Kind.TEXT, "Why there is no hedge, or what to know of it", nullable=True),
    ),
)

HEDGE_EFFECT = ResultTable(
    "hedge_effect",
    "The bank's figures before and after each hedge, dealt at mid unless the name says otherwise.",
    key=("objective", "figure"),
    columns=(
        _OBJECTIVE,
        Column(
            "figure",
            Kind.TEXT,
            "What is measured; accounting_loss is the VaR of fx, economic_capital the joint one",
            choices=(
                "worst_ratio",
                "worst_ratio_after_cost",
                "tier1_ratio_worst",
                "cet1_ratio_worst",
                "fx_charge",
                "long_position_share",
                "short_position_share",
                "gross_position",
                "accounting_loss",
                "economic_capital",
                "profit_after_cost",
                "raroc",
            ),
        ),
        Column("before", Kind.NUMBER, "With no trade, if it has a value", nullable=True),
        Column("after", Kind.NUMBER, "With the hedge, if there is one", nullable=True),
        Column("unit", Kind.TEXT, "The unit of both", choices=(FRACTION, LOCAL_MONEY)),
        Column("threshold", Kind.NUMBER, "The limit that this objective keeps", nullable=True),
    ),
)

HEDGE_DISTRIBUTION = ResultTable(
    "hedge_distribution",
    "The joint one-year loss in the economic view, before and after each hedge, dealt at mid.",
    key=("hedge", "bin"),
    columns=(
        Column("hedge", Kind.TEXT, "None, or an objective's", choices=("none", "ratio", "raroc")),
        *LOSS_BIN,
    ),
)

HEDGE_RETURNS = ResultTable(
    "hedge_returns",
    "The rise in each currency's price that the raroc objective expects over a year.",
    key=("currency",),
    columns=(
        _CURRENCY,
        Column("forward_return", Kind.NUMBER, "The forward over spot, less one", FRACTION),
        Column("expected_return", Kind.NUMBER, "That, blended with any views", FRACTION),
    ),
)
