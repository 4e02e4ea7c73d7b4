"""A run before it is computed: what it would read, and whether a stored version already has."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from pydantic import ValidationError

from ..settings.errors import SettingsError, WarehouseError, suggestion
from ..settings.loading import ResolvedSettings
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..warehouse.hashing import value_hash
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Fingerprints, Run
from ..warehouse.runs import new_run_id, up_to_date_run
from .analysis import analyses
from .capital.limits import limits_in_force
from .context import Cluster, RunContext
from .operations.cache import ContentCache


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

    def yields_to(self, latest: Run, force: bool) -> bool:
        """Say whether the date's latest version should stay so, now that this run is computed."""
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

    def context(self, cluster: Cluster | None = None) -> RunContext:
        cache = ContentCache.of(self.workspace, self.settings)
        return RunContext(self.as_of, self.settings, self.inputs, cache, cluster)


def method_versions() -> dict[str, int]:
    return {analysis.name: analysis.version for analysis in analyses()}


def has_todays_methods(run: Run) -> bool:
    return run.fingerprints.methods_fingerprint == value_hash(method_versions())


def plan_run(
    workspace: Workspace,
    settings: Settings,
    as_of: date,
    known_at: datetime | None = None,
    stored: KnownInputs | None = None,
) -> Plan:
    """Plan a date. Whoever plans many reads the `stored` loads once, and passes them."""
    versions = method_versions()
    for name in settings.run.required:
        if name not in versions:
            raise SettingsError(
                f'{workspace.settings_file} is wrong: run.required: "{name}" is not an analysis: '
                + suggestion(name, versions)
            )
    limits_in_force(settings)
    stored = stored or KnownInputs.stored(workspace)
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
    """Return what a stored run saw: its own settings, and the loads that it knew of.

    It has no cache, so whatever is asked of it is computed from the inputs.
    """
    inputs = KnownInputs.stored(workspace).seen_from(run.as_of, run.known_at, run.last_load)
    # The rows are hashed only if the loads differ, as when a lost file was loaded again.
    same_loads = inputs.loads_hash() == run.loads_hash
    if not same_loads and inputs.fingerprint() != run.fingerprints.inputs_fingerprint:
        raise WarehouseError(
            f"The stored loads are not the inputs that run {run.run_id} read. Restore what is "
            "missing from a backup, or run its date again."
        )
    try:
        settings = ResolvedSettings.model_validate(run.settings, strict=False)
    except ValidationError as error:
        raise WarehouseError(
            f"Run {run.run_id} was made by descalce {run.libraries['descalce']}, with settings "
            f"that this release does not take: {error.errors()[0]['msg']}"
        ) from None
    return RunContext(run.as_of, settings, inputs)
