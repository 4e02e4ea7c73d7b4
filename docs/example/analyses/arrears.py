"""A bank's own analysis: the exposure that is past due. List this file in `run.plugins`."""

from descalce.plugins import (
    FRACTION,
    LOCAL_MONEY,
    Column,
    Figure,
    Kind,
    LoanBook,
    ResultTable,
    Skipped,
    analysis,
    dataset_named,
)

ARREARS = ResultTable(
    "arrears",
    "The exposure that is past due.",
    key=("currency",),
    columns=(
        Column("currency", Kind.CURRENCY, "The loans' currency"),
        Column("exposure", Kind.NUMBER, "Their exposure", LOCAL_MONEY),
    ),
)
SHARE = Figure("arrears_share", "The share of all exposure that is past due", FRACTION)


@analysis(version=1, writes=(ARREARS, SHARE), needs=[dataset_named("loans")])
def arrears(book: LoanBook) -> dict:
    loans = book.rows
    if loans["days_past_due"].isna().all():
        raise Skipped("the loans have no days_past_due")
    late, total = loans[loans["days_past_due"] > 0], loans["exposure"].sum()
    return {
        ARREARS: late.groupby("currency", as_index=False)[["exposure"]].sum(),
        SHARE: late["exposure"].sum() / total if total else None,
    }
