"""A run before it is computed: what it would read, and whether a stored version already has."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from ..settings.errors import SettingsError, suggestion
from ..settings.loading import ResolvedSettings
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..warehouse.hashing import value_hash
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Fingerprints, Run
from ..warehouse.runs import new_run_id, up_to_date_run
from .analysis import analyses
from .capital.limits import limits_in_force
from .context import RunContext


@dataclass(frozen=True)
class Plan:
    workspace: Workspace
    run_id: str
    as_of: date
    known_at: datetime | None
    settings: Settings
    inputs: KnownInputs
    last_load: int
    fingerprints: Fingerprints
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    def stored_twin(self) -> Run | None:
        """Return the date's current version, if running again would give the same."""
        fingerprint = self.fingerprints.fingerprint
        return up_to_date_run(self.workspace, self.as_of, self.known_at, fingerprint)

    def context(self) -> RunContext:
        return RunContext(self.as_of, self.settings, self.inputs)


def plan_run(
    workspace: Workspace, settings: Settings, as_of: date, known_at: datetime | None = None
) -> Plan:
    versions = {analysis.name: analysis.version for analysis in analyses()}
    for name in settings.run.required:
        if name not in versions:
            raise SettingsError(
                f'{workspace.settings_file} is wrong: run.required: "{name}" is not an analysis: '
                + suggestion(name, versions)
            )
    limits_in_force(settings)
    stored = KnownInputs.stored(workspace)
    inputs = stored.seen_from(until=as_of, known_at=known_at)
    parts = {
        "inputs_fingerprint": inputs.fingerprint(),
        "settings_fingerprint": value_hash(settings.affecting_results()),
        "methods_fingerprint": value_hash(versions),
    }
    fingerprints = Fingerprints(fingerprint=value_hash([str(as_of), parts]), **parts)
    run_id = new_run_id(as_of)
    return Plan(
        workspace, run_id, as_of, known_at, settings, inputs, stored.last_sequence, fingerprints
    )


def context_of(workspace: Workspace, run: Run) -> RunContext:
    """Return what a stored run saw: its own settings, and the loads that it knew of."""
    inputs = KnownInputs.stored(workspace).seen_from(run.as_of, run.known_at, run.last_load)
    return RunContext(
        run.as_of, ResolvedSettings.model_validate(run.settings, strict=False), inputs
    )
