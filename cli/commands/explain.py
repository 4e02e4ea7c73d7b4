from pathlib import Path
from typing import Annotated

import typer

from ..options import ModelName, RunDate, WorkspaceFolder, about


def explain(
    loan_id: Annotated[str, typer.Argument(help="The loan's id, as in its file.")],
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    model: ModelName = None,
) -> None:
    """Follow one loan from its line in the file to its results."""
    from ...questions import one_loan
    from ..loan_text import explanation

    print("\n".join(explanation(one_loan.explain(about(folder, as_of, model), loan_id))))
