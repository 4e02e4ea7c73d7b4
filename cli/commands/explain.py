from pathlib import Path
from typing import Annotated

import typer

from ..options import ModelName, RunDate, WorkspaceFolder


def explain(
    loan_id: Annotated[str | None, typer.Argument(help="The loan's id, as in its file.")] = None,
    obligor: Annotated[str | None, typer.Option(metavar="ID", help="Or a borrower's.")] = None,
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Follow one loan, or one borrower and its group, from the files to the results."""
    from ... import questions
    from ..answers import borrower, loan

    if loan_id is not None and obligor is None:
        lines = loan.explanation(questions.explain(folder, loan_id, as_of=as_of, model=model))
    elif obligor is not None and loan_id is None:
        account = questions.explain(folder, obligor=obligor, as_of=as_of, model=model)
        lines = borrower.explanation(account)
    else:
        raise typer.BadParameter("give a loan's id, or a borrower's with --obligor")
    print("\n".join(lines))
