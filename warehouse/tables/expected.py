from ..declarations import FRACTION, LOCAL_MONEY, ROW_MONEY, Column, Kind, ResultTable
from .capital_stress import TIER_RATIOS
from .credit import NOT_STATED


def _money(name: str, meaning: str) -> Column:
    return Column(name, Kind.NUMBER, meaning, LOCAL_MONEY)


def _share(name: str, meaning: str, nullable: bool = False) -> Column:
    return Column(name, Kind.NUMBER, meaning, FRACTION, nullable, within=(0, 1))


def _ratio(name: str, meaning: str) -> Column:
    return Column(name, Kind.NUMBER, meaning, FRACTION, nullable=True)


_SCENARIO = Column("scenario", Kind.TEXT, "The stress scenario; base holds rates and incomes still")
_MONTH = Column("month", Kind.INTEGER, "From 0, which is today, to 36", "months")
_CURRENCY = Column("currency", Kind.CURRENCY, "The loans' currency")
_SEGMENT = Column("segment", Kind.TEXT, f"Their segment, or {NOT_STATED}")
_STAGE = Column("stage", Kind.INTEGER, "The IFRS 9 stage", within=(1, 3))
_HORIZON = Column("months", Kind.INTEGER, "How far ahead: 12 or 24", "months")
_MILD, _SEVERE = (
    f"with both sensitivities at the {end} end of their 90% intervals" for end in ("low", "high")
)

PRESSURE = ResultTable(
    "pressure",
    "How far a debt in each currency has outrun local incomes in recent years.",
    key=("currency",),
    columns=(
        Column("currency", Kind.CURRENCY, "The foreign currency"),
        Column(
            "pressure",
            Kind.NUMBER,
            "The real rise in its price, fading over three years",
            "logarithm",
        ),
        Column(
            "index_source",
            Kind.TEXT,
            "The index that incomes follow. With none, the past gives no pressure",
            choices=("prices", "wages", "none"),
        ),
        Column("moves_every_pd", Kind.BOOLEAN, "Whether it is the book's largest foreign currency"),
        Column(
            "usual_pressure",
            Kind.NUMBER,
            "The mean over the rating history, at which an estimated PD holds",
            "logarithm",
        ),
        Column("history_start", Kind.DATE, "That history's first day", nullable=True),
        Column("history_end", Kind.DATE, "Its last", nullable=True),
    ),
)

DEFAULT_SENSITIVITY = ResultTable(
    "default_sensitivity",
    "How far a unit of pressure moves a PD, on the probit scale.",
    key=("term",),
    columns=(
        Column(
            "term",
            Kind.TEXT,
            "For every loan, or on top for mismatched ones",
            choices=("general", "mismatch"),
        ),
        Column("value", Kind.NUMBER, "The value that the run uses"),
        Column("standard_error", Kind.NUMBER, "Its uncertainty: 1 if assumed, and 0 if pinned"),
        Column("low", Kind.NUMBER, "The low end of its 90% interval"),
        Column("high", Kind.NUMBER, "The high end"),
        Column(
            "source",
            Kind.TEXT,
            "Where it comes from",
            choices=("assumed", "pinned", "snapshots", "problem_loans"),
        ),
    ),
)

DEFAULT_BACKTEST = ResultTable(
    "default_backtest",
    "Problem loans as the model would have predicted them from the rates and prices that came.",
    key=("currency", "start_date", "months"),
    columns=(
        _CURRENCY,
        Column("start_date", Kind.DATE, "The day from which it predicts"),
        _HORIZON,
        _share("start_share", "The share of problem loans then"),
        _share("observed", "The share that came"),
        _share("predicted", "The model's, with the sensitivities that could be known at the start"),
    ),
)

DEFAULT_BACKTEST_SUMMARY = ResultTable(
    "default_backtest_summary",
    "The errors of default_backtest, beside those of predicting no change.",
    key=("currency", "months"),
    columns=(
        _CURRENCY,
        _HORIZON,
        Column("windows", Kind.INTEGER, "How many starts were tested; they overlap"),
        Column("left_out", Kind.INTEGER, "How many more start or end at a share of 0 or 1"),
        Column(
            "error_ratio",
            Kind.NUMBER,
            "The root mean square probit error, over that of no change: below 1 is better",
            nullable=True,
        ),
    ),
)

TOLERANCE_BACKTEST = ResultTable(
    "tolerance_backtest",
    "One-year default rates of mismatched borrowers who were past their strike, and who were not.",
    key=("past_strike",),
    columns=(
        Column("past_strike", Kind.BOOLEAN, "Whether the rate was past it when the year began"),
        Column("cohorts", Kind.INTEGER, "How many years of snapshots were followed"),
        Column("borrowers", Kind.INTEGER, "Performing borrowers, counted once in each year"),
        Column("defaults", Kind.INTEGER, "Those who defaulted within the year"),
        _share("default_rate", "Defaults over borrowers, if any", nullable=True),
        _share("low", "The low end of its 90% interval, if defaults are independent"),
        _share("high", "The high end"),
    ),
)

CREDIT_PATH = ResultTable(
    "credit_path",
    "Defaults, allowances and charges month by month, on a book of constant size.",
    key=("scenario", "month", "currency", "segment", "mismatched"),
    columns=(
        _SCENARIO,
        _MONTH,
        Column("currency", Kind.CURRENCY, "The loans' currency; indexed units count as local"),
        _SEGMENT,
        Column("mismatched", Kind.BOOLEAN, "Whether an exchange rate hurts their borrowers"),
        Column("exposure_ccy", Kind.NUMBER, "Performing and defaulted loans", ROW_MONEY),
        Column("defaulted_ccy", Kind.NUMBER, "Those in default", ROW_MONEY),
        Column("allowance_ccy", Kind.NUMBER, "The allowance for losses on both", ROW_MONEY),
        _money("credit_loss", "The month's charge, at that month's rate"),
    ),
)

CAPITAL_PATH = ResultTable(
    "capital_path",
    "Capital and its ratio month by month, as borrowers default and the bank earns.",
    key=("scenario", "month"),
    columns=(
        _SCENARIO,
        _MONTH,
        Column("pressure", Kind.NUMBER, "That of the book's largest foreign currency", "logarithm"),
        _money("profit", "The month's, before provisions and tax, less the interest lost"),
        _money("credit_loss", "The month's charge for credit losses"),
        _money("fx_gain", "The month's gain on the bank's own position"),
        _money("capital", "Capital at the month's end, after tax and payout"),
        _money("rwa", "Risk-weighted assets then"),
        _ratio("ratio", "Capital over rwa, if any"),
        _ratio("ratio_mild", f"The ratio {_MILD}"),
        _ratio("ratio_severe", "The same at the high end"),
        *TIER_RATIOS,
    ),
)

CAPITAL_PLAN = ResultTable(
    "capital_plan",
    "Each scenario's three years in one row, beside the other two views. They are never added.",
    key=("scenario",),
    columns=(
        _SCENARIO,
        _ratio("lowest_ratio", "The lowest capital ratio of capital_path"),
        Column(
            "lowest_month", Kind.INTEGER, "Its first month; 0 if the ratio never falls", "months"
        ),
        _money("shortfall", "The capital, raised today, that would keep every tier's minimum"),
        _money("credit_loss", "The charges of all 36 months"),
        _ratio("lowest_ratio_mild", f"The lowest ratio {_MILD}"),
        _ratio("lowest_ratio_severe", "The same at the high end"),
        _money("shortfall_mild", "The shortfall at the low end"),
        _money("shortfall_severe", "The same at the high end"),
        _money("credit_loss_mild", "The charges at the low end"),
        _money("credit_loss_severe", "The same at the high end"),
        _ratio("lowest_tier1_ratio", "The lowest ratio of tier 1, if given"),
        _ratio("lowest_cet1_ratio", "The lowest ratio of CET1, if given"),
        _ratio("option_ratio", "The ratio of capital_stress, if any"),
        _ratio("supervisor_ratio", "The ratio of capital_downgrade, if any"),
        Column("assumed", Kind.TEXT, "The assumed values that the row rests on", nullable=True),
    ),
)

LOAN_ECL = ResultTable(
    "loan_ecl",
    "Each loan's IFRS 9 stage and expected credit loss, weighted over scenarios.",
    key=("loan_id",),
    large=True,
    columns=(
        Column("loan_id", Kind.TEXT, "The loan's id"),
        _STAGE,
        Column("ecl_ccy", Kind.NUMBER, "The expected credit loss", "loan's currency"),
        _money("ecl", "That at today's rate"),
        _money("ecl_mismatch", "The part of it that is owed to the mismatch"),
    ),
)

ECL = ResultTable(
    "ecl",
    "The totals of loan_ecl, beside the provisions held.",
    key=("stage", "currency", "segment"),
    columns=(
        _STAGE,
        _CURRENCY,
        _SEGMENT,
        _money("exposure", "Their exposure"),
        _money("ecl", "Their expected credit loss"),
        _money("ecl_mismatch", "The part of it that is owed to the mismatch"),
        _money("provision", "The provisions held"),
    ),
)

ECL_SCENARIOS = ResultTable(
    "ecl_scenarios",
    "The weight of each scenario in expected credit loss.",
    key=("scenario",),
    columns=(
        _SCENARIO,
        _share("weight", "Its weight"),
        Column("weight_assumed", Kind.BOOLEAN, "Whether ecl.weights was not given"),
    ),
)
