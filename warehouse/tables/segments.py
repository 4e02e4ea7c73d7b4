from ..declarations import FRACTION, LOCAL_MONEY, Column, Kind, ResultTable
from .credit import NOT_STATED

SEGMENTS = ResultTable(
    "segments",
    "The loan book as a credit committee reads it. credit_path has each row's stressed losses.",
    key=("segment", "currency", "mismatched"),
    columns=(
        Column("segment", Kind.TEXT, f"The loans' segment, or {NOT_STATED}"),
        Column("currency", Kind.CURRENCY, "Their currency"),
        Column("mismatched", Kind.BOOLEAN, "Whether an exchange rate hurts their borrowers"),
        Column("is_foreign", Kind.BOOLEAN, "Whether it is neither local money nor an indexed unit"),
        Column("exposure", Kind.NUMBER, "That of performing and defaulted loans", LOCAL_MONEY),
        Column("borrowers", Kind.INTEGER, "Who owe it; one with loans in two rows counts in both"),
        Column("defaulted", Kind.NUMBER, "The part of the exposure in default", LOCAL_MONEY),
        Column("provision", Kind.NUMBER, "The provisions held on all of it", LOCAL_MONEY),
        Column("collateral", Kind.NUMBER, "Its collateral_value, with no haircut", LOCAL_MONEY),
        Column(
            "secured",
            Kind.NUMBER,
            "The exposure that this covers after haircuts, loan by loan",
            LOCAL_MONEY,
        ),
        Column(
            "pd",
            Kind.NUMBER,
            "The performing loans' mean one-year PD, by exposure; null if one is unknown",
            FRACTION,
            nullable=True,
        ),
        Column("lgd", Kind.NUMBER, "All the loans' mean LGD, by exposure", FRACTION, nullable=True),
    ),
)
