"""Whether the stored files are still the ones that were published."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ..settings.errors import WarehouseError
from ..settings.workspace import Workspace
from .catalogue import catalogue_faults
from .hashing import file_hash
from .known_inputs import loads_folder
from .manifests import CHECKSUMS, MANIFEST, Approval, Load, Manifest, Pruning, Run, Withdrawal
from .marks import mark_folders
from .runs import runs_folder
from .storage import check_format, locked_for_reading, parquet_path, published_folders

M = TypeVar("M", bound=Manifest)


@dataclass
class Inspection:
    files: int = 0
    faults: list[str] = field(default_factory=list)


def inspect_files(workspace: Workspace, only_run: str | None = None) -> Inspection:
    """Hash every load and mark, and one run or all. Look for any that have gone, too."""
    check_format(workspace)
    found = Inspection()
    # The lock keeps a pruning from freeing files meanwhile. The order of listing is the reverse of
    # the order of storing, so that whatever a manifest names is found.
    with locked_for_reading(workspace, "marks"):
        prunings = _sound(mark_folders(workspace, Pruning), Pruning, found)
        approvals = _sound(mark_folders(workspace, Approval), Approval, found)
        freed = {(run, n) for it in prunings for run, names in it.tables.items() for n in names}
        folders = published_folders(runs_folder(workspace), only_run or "")
        runs = _sound(folders, Run, found, freed)
    with locked_for_reading(workspace, "loads"):
        folders = mark_folders(workspace, Withdrawal), published_folders(loads_folder(workspace))
    events = [*_sound(folders[0], Withdrawal, found), *_sound(folders[1], Load, found)]
    if not found.faults:
        last = max([0, *(run.last_load for run in runs)])
        found.faults += _gaps("load or withdrawal", [event.sequence for event in events], last)
        found.faults += _gaps("approval", [approval.sequence for approval in approvals])
        if only_run is None:
            found.faults += _lost_runs(runs, approvals, prunings)
    # The last of anything leaves no gap when it goes.
    found.faults += catalogue_faults(workspace)
    return found


def _sound(
    folders: Iterable[Path],
    kind: type[M],
    found: Inspection,
    freed: Collection[tuple[str, str]] = (),
) -> list[M]:
    """Check each folder's files, and return the manifests that can be believed."""
    manifests = []
    for folder in folders:
        found.files += 1
        try:
            manifest = _believable(folder, kind)
        except WarehouseError as fault:
            found.faults.append(str(fault))
            continue
        manifests.append(manifest)
        for name, file in manifest.files.items():
            if (folder.name, name) not in freed:
                found.files += 1
                if not (path := parquet_path(folder, name)).is_file():
                    found.faults.append(f"{path} is missing")
                elif file_hash(path) != file.sha256:
                    found.faults.append(f"{path} has changed since it was stored")
    return manifests


def _believable(folder: Path, kind: type[M]) -> M:
    manifest, sums = kind.read(folder), folder / CHECKSUMS
    expected = manifest.checksums((folder / MANIFEST).read_bytes())
    if not sums.is_file() or sums.read_bytes() != expected:
        raise WarehouseError(f"{folder / MANIFEST} does not match {CHECKSUMS} beside it")
    return manifest


def _gaps(what: str, numbers: list[int], at_least: int = 0) -> list[str]:
    absent = set(range(1, max([at_least, *numbers]) + 1)) - set(numbers)
    faults = [f"{what} number {number} is missing" for number in sorted(absent)]
    # As when a backup is restored among what was stored since it was lost.
    repeated = sorted(number for number, count in Counter(numbers).items() if count > 1)
    return faults + [f"{what} number {number} is stored twice" for number in repeated]


def _lost_runs(
    runs: list[Run], approvals: list[Approval], prunings: list[Pruning]
) -> Iterator[str]:
    versions = defaultdict(list)
    for run in runs:
        if run.version:
            versions[run.as_of].append(run.version)
    for as_of, numbers in versions.items():
        yield from _gaps(f"{as_of}: version", numbers)
    marked = {run_id: "pruned" for it in prunings for run_id in it.tables}
    marked |= {it.run_id: "approved" for it in approvals}
    for run_id in sorted(marked.keys() - {run.run_id for run in runs}):
        yield f"the {marked[run_id]} run {run_id} is missing"
