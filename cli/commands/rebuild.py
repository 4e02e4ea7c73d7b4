from pathlib import Path

from ..options import WorkspaceFolder


def rebuild(folder: WorkspaceFolder = Path()) -> None:
    """Make the catalogue again from the stored files, as after moving the workspace."""
    from ...settings.workspace import Workspace
    from ...warehouse.catalogue import refresh_catalogue

    workspace = Workspace.open(folder)
    refresh_catalogue(workspace, rebuild=True)
    print(f"Rebuilt {workspace.catalogue}")
