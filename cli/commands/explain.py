from pathlib import Path
from typing import Annotated

import typer

from ..options import ModelName, RunDate, WorkspaceFolder


def explain(
    loan_id: Annotated[str, typer.Argument(help="The loan's id, as in its file.")],
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Follow one loan from its line in the file to its results."""
    from ...tasks.questions.one_loan import stored_loan
    from ..loan_text import explanation
    from ..questions import asking

    with asking(folder, as_of, model) as (run, model):
        account = stored_loan(run, loan_id, model)
        print("\n".join(explanation(account, model, run.settings.bank.currency)))
