"""A published run, seen again: what it read, and which of its methods are still today's."""

import logging

from pydantic import ValidationError

from ..settings.errors import SettingsError, WarehouseError
from ..settings.loading import ResolvedSettings
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Run
from .analyses import built_in_graph, graph_of
from .engine.graph import Graph

log = logging.getLogger("descalce")


def seen_by(workspace: Workspace, run: Run) -> tuple[Settings, KnownInputs]:
    """Return a stored run's own settings, and the loads that it knew of."""
    inputs = KnownInputs.read_by(workspace, run)
    stored = run.settings
    if "index" not in stored["mismatch"] and not stored["mismatch"]["income_growth"]:
        # Release 1 stored "no growth stated" as zero.
        stored = stored | {"mismatch": stored["mismatch"] | {"income_growth": None}}
    try:
        settings = ResolvedSettings.model_validate(stored, strict=False)
    except ValidationError as error:
        raise WarehouseError(
            f"Run {run.run_id} was made by descalce {run.libraries['descalce']}, with settings "
            f"that this release does not take: {error.errors()[0]['msg']}"
        ) from None
    return settings, inputs


def todays_graph(workspace: Workspace) -> Graph:
    """A slip in today's settings, or in a plug-in, must not stop the audit of an earlier run."""
    try:
        return graph_of(workspace, workspace.settings())
    except SettingsError as error:
        log.warning(f"No plug-in is computed. {error}")
        return built_in_graph()


def unchanged_analyses(graph: Graph, run: Run) -> set[str]:
    """Name a run's analyses whose methods, and those of all that they read, are still today's."""
    return {
        step.step
        for step in run.steps
        if (node := graph.analyses.get(step.step))
        and graph.fingerprint(node) == (step.fingerprint or graph.fingerprint(node, run.versions))
    }
