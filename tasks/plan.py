"""A run before it is computed: what it would read, and whether a stored version already has."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from ..settings.errors import SettingsError, suggestion
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..warehouse.hashing import value_hash
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Fingerprints, Run
from ..warehouse.runs import new_run_id, up_to_date_run
from .analyses import graph_of
from .engine.cache import ContentCache
from .engine.execution import Execution, sources
from .engine.graph import Graph
from .engine.workers import Workers
from .state.limits import limits_in_force


@dataclass(frozen=True)
class Plan:
    workspace: Workspace
    run_id: str
    as_of: date
    known_at: datetime | None
    settings: Settings
    graph: Graph
    inputs: KnownInputs
    last_load: int
    fingerprints: Fingerprints
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    def identical_run(self) -> Run | None:
        """Return the date's current version, if running again would give the same."""
        fingerprint = self.fingerprints.fingerprint
        return up_to_date_run(self.workspace, self.as_of, self.known_at, fingerprint)

    def yields_to(self, latest: Run, force: bool) -> bool:
        """Return True if a version published meanwhile should stay current instead of this run."""
        theirs = latest.fingerprints.fingerprint
        if theirs == self.fingerprints.fingerprint:
            return not force
        # A load or a setting may have landed meanwhile, and the other version may know of it.
        try:
            now = plan_run(self.workspace, self.workspace.settings(), self.as_of, self.known_at)
        except SettingsError:
            return latest.last_load > self.last_load
        if now.fingerprints == self.fingerprints:
            return False
        return theirs == now.fingerprints.fingerprint or latest.last_load > self.last_load

    def execution(self, workers: Workers | None = None) -> Execution:
        cache = ContentCache.of(self.workspace, self.settings)
        return Execution(
            self.graph, sources(self.as_of, self.settings, self.inputs, cache, workers)
        )


def plan_run(
    workspace: Workspace,
    settings: Settings,
    as_of: date,
    known_at: datetime | None = None,
    stored: KnownInputs | None = None,
) -> Plan:
    """Plan a date. Whoever plans many reads the `stored` loads once, and passes them."""
    settings = settings.on(as_of)
    graph = graph_of(workspace, settings)
    for name in settings.run.required:
        if name not in graph.analyses:
            raise SettingsError(
                f'{workspace.settings_file} is wrong: run.required: "{name}" is not an analysis: '
                + suggestion(name, graph.analyses)
            )
    for name in settings.limits:
        if name not in graph.figures:
            hint = suggestion(name, graph.figures)
            raise SettingsError(f'[limits]: "{name}" is not a figure: {hint}')
    limits_in_force(settings)
    stored = stored or KnownInputs.stored(workspace)
    inputs = stored.seen_from(until=as_of, known_at=known_at)
    parts = {
        "inputs_fingerprint": inputs.fingerprint(),
        "settings_fingerprint": value_hash(settings.affecting_results()),
        "methods_fingerprint": value_hash(graph.methods()),
    }
    fingerprints = Fingerprints(fingerprint=value_hash([str(as_of), parts]), **parts)
    run_id = new_run_id(as_of)
    return Plan(
        workspace,
        run_id,
        as_of,
        known_at,
        settings,
        graph,
        inputs,
        stored.last_sequence,
        fingerprints,
    )
