from typing import get_args

from ...settings.sections.market import VarMethod
from ..declarations import (
    DAYS,
    FRACTION,
    LOCAL_MONEY,
    ROW_MONEY,
    YEARLY,
    Column,
    Kind,
    ResultTable,
)


def _money(name: str, meaning: str) -> Column:
    return Column(name, Kind.NUMBER, meaning, ROW_MONEY if name.endswith("_ccy") else LOCAL_MONEY)


def _if_any(name: str, meaning: str, unit: str = "") -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, nullable=True)


_CURRENCY = Column("currency", Kind.CURRENCY, "The foreign currency")
_METHOD = Column("method", Kind.TEXT, "How the losses are modelled", choices=get_args(VarMethod))
_CONFIDENCE = Column("confidence", Kind.NUMBER, "The confidence level", FRACTION)
_TERMS = (
    Column("kind", Kind.TEXT, "The instrument"),
    Column("currency", Kind.CURRENCY, "The currency that is bought or sold"),
    Column("counter_currency", Kind.CURRENCY, "What is paid for it"),
    Column("notional", Kind.NUMBER, "The amount; bought is positive", ROW_MONEY),
    Column("strike", Kind.NUMBER, "The agreed price of one unit", "counter_currency"),
)
_OPTION_INPUTS = (
    _if_any("spot", "Today's price of one unit", "counter_currency"),
    _if_any("volatility", "The volatility that prices an option", YEARLY),
    Column("volatility_assumed", Kind.BOOLEAN, "Whether that is the pair's historical one"),
    _if_any("rate", "An option's interest rate in its currency", YEARLY),
    _if_any("counter_rate", "And in its counter currency", YEARLY),
)
_GAMMA = Column(
    "gamma_ccy",
    Kind.NUMBER,
    "The derivative of the delta by spot",
    "row's currency per unit of spot",
)
_VEGA = _money("vega", "The derivative of the value by volatility; a hundredth of it is one point")

POSITIONS = ResultTable(
    "positions",
    "The bank's own position in each foreign currency. Long is positive.",
    key=("currency",),
    columns=(
        _CURRENCY,
        _money("spot", "The price of one unit"),
        _money("assets_ccy", "Assets on the balance sheet"),
        _money("liabilities_ccy", "Liabilities on the balance sheet"),
        _money("settled_ccy", "Net cash from trades that matured after the balance's date"),
        _money("bought_ccy", "The present value of what forwards, futures and swaps receive"),
        _money("sold_ccy", "The present value of what they deliver"),
        _money("delta_ccy", "The options' delta"),
        _money("net_ccy", "The position: assets − liabilities + settled + bought − sold + delta"),
        _money("net", "The position at spot"),
    ),
)

TRADE_VALUES = ResultTable(
    "trade_values",
    "The value and Greeks of each derivative, for its whole notional.",
    key=("trade_id", "leg"),
    large=True,
    columns=(
        Column("trade_id", Kind.TEXT, "The trade's id"),
        Column("leg", Kind.INTEGER, "Counts the rows of one id, in order of maturity"),
        *_TERMS,
        Column("maturity_date", Kind.DATE, "The day of settlement or expiry"),
        Column(
            "status",
            Kind.TEXT,
            "Settled is cash that the balance does not show yet; in_balance, cash that it does",
            choices=("live", "settled", "lapsed", "knocked_out", "in_balance"),
        ),
        Column(
            "model",
            Kind.TEXT,
            "How it is valued",
            choices=("cash_flows", "garman_kohlhagen", "reiner_rubinstein", "tree"),
        ),
        *_OPTION_INPUTS,
        _money("value", "The market value"),
        _money("delta_ccy", "The position that it gives in its currency"),
        _GAMMA,
        _VEGA,
    ),
)

FX_VAR = ResultTable(
    "fx_var",
    "Value at risk of the bank's own FX position. Losses are positive.",
    key=("method", "confidence", "horizon_days"),
    columns=(
        _METHOD,
        _CONFIDENCE,
        Column("horizon_days", Kind.INTEGER, "The holding period: 1, and the set horizon", DAYS),
        _money("var", "Value at risk"),
        _money("es", "Expected shortfall: the mean of the tail"),
        _if_any("standard_error", "The sampling error of a simulated VaR", LOCAL_MONEY),
    ),
)

FX_VAR_BY_CURRENCY = ResultTable(
    "fx_var_by_currency",
    "Each currency's VaR, at the set horizon.",
    key=("method", "currency"),
    columns=(
        _METHOD,
        _CURRENCY,
        _CONFIDENCE,
        Column("horizon_days", Kind.INTEGER, "The holding period", DAYS),
        _money("standalone", "VaR if only this currency moved"),
        _money(
            "contribution", "Its Euler part: the parts add up to VaR, and a hedge's is negative"
        ),
    ),
)

BACKTEST = ResultTable(
    "backtest",
    "Each of the last 250 days' loss, against the one-day 99% VaR of the day before.",
    key=("method", "date"),
    large=True,
    columns=(
        _METHOD,
        Column("date", Kind.DATE, "The day of the loss"),
        _money("var", "VaR, from the rates and the position of the day before"),
        _money("loss", "What that position lost from the day's move in exchange rates"),
        Column("exception", Kind.BOOLEAN, "Whether the loss was larger than VaR"),
        Column("position_assumed", Kind.BOOLEAN, "Whether a later snapshot stands for the day's"),
        Column(
            "prices_assumed",
            Kind.BOOLEAN,
            "Whether a later curve, or a historical volatility, values a trade",
        ),
    ),
)

BACKTEST_SUMMARY = ResultTable(
    "backtest_summary",
    "The verdict on each method's backtest. A small p-value is against the method.",
    key=("method",),
    columns=(
        _METHOD,
        Column("observations", Kind.INTEGER, "The days tested"),
        Column("exceptions", Kind.INTEGER, "Those whose loss was larger than VaR"),
        Column(
            "zone",
            Kind.TEXT,
            "Basel's zone, given 250 days",
            nullable=True,
            choices=("green", "yellow", "red"),
        ),
        _if_any("plus", "What the zone adds to VaR's multiplier"),
        Column("provisional", Kind.BOOLEAN, "Whether any day's position is assumed"),
        Column("kupiec_p", Kind.NUMBER, "Kupiec's test that 1% of days are exceptions"),
        Column("christoffersen_p", Kind.NUMBER, "Christoffersen's test that they do not cluster"),
        Column("conditional_coverage_p", Kind.NUMBER, "The two tests together"),
    ),
)

RETURN_POSITIONS = ResultTable(
    "return_positions",
    "Block I of the supervisory return: positions without options.",
    key=("currency",),
    columns=(
        _CURRENCY,
        _money("assets", "Assets (A)"),
        _money("liabilities", "Liabilities (B)"),
        _money("settled", "Net cash from trades that matured after the balance's date"),
        _money("balance_position", "A − B + settled (C)"),
        _money("bought", "The present value of forwards, futures and swaps bought (D)"),
        _money("sold", "The same, sold (E)"),
        _money("global_position", "C + D − E (F)"),
        _if_any("capital_share", "F over capital, if that is positive", FRACTION),
    ),
)

RETURN_OPTIONS = ResultTable(
    "return_options",
    "Block II of the supervisory return: the live options.",
    key=("trade_id",),
    columns=(
        Column("trade_id", Kind.TEXT, "The option's id"),
        *_TERMS,
        Column("days", Kind.INTEGER, "The time to expiry", DAYS),
        *_OPTION_INPUTS,
        _money("delta", "The position that it gives in its currency, at spot"),
        _GAMMA,
        _VEGA,
        _money("value", "The market value"),
    ),
)

RETURN_CORRELATIONS = ResultTable(
    "return_correlations",
    "Block III of the supervisory return: correlations and volatilities, on shared dates.",
    key=("scenario", "currency_a", "currency_b"),
    columns=(
        Column("scenario", Kind.TEXT, "The period", choices=("normal", "stressed")),
        Column("currency_a", Kind.CURRENCY, "The matrix's row"),
        Column("currency_b", Kind.CURRENCY, "The matrix's column"),
        Column("correlation", Kind.NUMBER, "From -1 to 1"),
        Column("volatility", Kind.NUMBER, "The volatility of currency_a", "fraction a day"),
    ),
)

RETURN_VAR = ResultTable(
    "return_var",
    "Block IV of the supervisory return: the regulatory VaR beside the bank's own.",
    key=("currency",),
    columns=(
        _CURRENCY,
        _money("position", "The global position plus the options' delta"),
        Column("volatility", Kind.NUMBER, "Its sma volatility", "fraction a day"),
        _money("delta_var", "|position| × z × volatility × √days"),
        _money("gamma_var", "The loss from negative net gamma in that move"),
        _money("vega_var", "The loss from negative net vega when volatility rises"),
        _money("regulatory_var", "The multiplier times the sum of the three"),
        _if_any("capital_share", "That over capital, if it is positive", FRACTION),
        _money("internal_var", "The currency's part of the headline VaR, with no multiplier"),
    ),
)
