"""Storing accepted rows as loads. Every load comes in through here."""

import logging
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from ...models.market.screening import is_reciprocal
from ...settings.workspace import Workspace
from ...sources.currencies import looks_upside_down
from ...warehouse.batches import Batches
from ...warehouse.catalogue import refresh_catalogue
from ...warehouse.datasets import FX
from ...warehouse.known_inputs import ROWS, KnownInputs
from ...warehouse.loads import Accepted, commit_loads, stage_load
from ...warehouse.manifests import Load
from ...warehouse.storage import staging_folder
from .acceptance import Examined
from .refusal import list_of_faults, refusal

log = logging.getLogger("descalce")


def store(
    workspace: Workspace,
    files: Iterable[Examined],
    known_at: datetime | None = None,
    replace: bool = False,
    *,
    refresh: bool = True,
    quiet: bool = False,
) -> list[Load]:
    """Store all of these, or none if one is refused, and return the loads that changed anything.

    `known_at` backdates them. `replace` lets them replace stored rows however unlike these are.
    Without `refresh` the caller updates the catalogue, and with `quiet` it tells the user.
    """
    with staging_folder(workspace) as staging:
        staged = []
        for file in files:
            for note in file.notes:
                log.info("%s: %s", file.accepted.file, note)
            if file.accepted.dataset is FX and not replace:
                _refuse_inverting_history(workspace, file.accepted)
            staged.append(stage_load(file.accepted, staging))
        outcomes = commit_loads(workspace, staged, known_at, replace)
    for candidate, load in () if quiet else zip(staged, outcomes, strict=True):
        if name := candidate.load.file:
            list_of_faults(workspace, name).unlink(missing_ok=True)
        if load is None:
            log.info("%s changes nothing, so it adds no load.", name or "The empty snapshot")
        else:
            log.info("%s", _summary(load))
            _warn_if_brought_back(workspace, load)
    if refresh:
        refresh_catalogue(workspace)
    return [load for load in outcomes if load is not None]


def _warn_if_brought_back(workspace: Workspace, load: Load) -> None:
    """Warn when an old file is stored again, which undoes whatever replaced it since."""
    alike = {"dataset", "file_sha256", "first_date", "last_date", "snapshots", "part"}
    for earlier in KnownInputs.stored(workspace).recorded if load.file_sha256 else ():
        if earlier.sequence < load.sequence and all(
            getattr(earlier, name) == getattr(load, name) for name in alike
        ):
            log.warning(
                f"{load.file} was loaded before, as {earlier.load_id}. If it has been corrected "
                f"since, this undoes the correction: `descalce withdraw {load.load_id}`."
            )
            return


def _summary(load: Load) -> str:
    stored = load.files[ROWS].rows
    set_aside = sum(file.rows for file in load.files.values()) - stored
    dates = " to ".join(dict.fromkeys(map(str, (load.first_date, load.last_date))))
    part = f", part {load.part}" if load.part else ""
    aside = f"; {set_aside:,} set aside, in meta.rejected_rows" if set_aside else ""
    name = load.file or "an empty snapshot"
    return f"Stored {name} as {load.load_id}: {stored:,} rows, {dates}{part}{aside}."


def _refuse_inverting_history(workspace: Workspace, accepted: Accepted) -> None:
    """Refuse fixings that are the reciprocals of those they replace: no later check could tell."""
    new = Batches.of(accepted.rows).whole().to_pandas()
    key = ["date", "base", "quote", "source"]
    new["source"] = new["source"].fillna("") if "source" in new else ""
    old = KnownInputs.stored(workspace).rows(FX).select([*key, "rate"]).to_pandas()
    old["source"] = old["source"].fillna("")
    if old.empty:
        return
    both = new[[*key, "rate"]].merge(old, on=key, suffixes=("", "_stored"))
    for _, pair in both.groupby(["base", "quote"]):
        rates, stored = pair["rate"].to_numpy(), pair["rate_stored"].to_numpy()
        day, base, quote = pair.iloc[0][["date", "base", "quote"]]
        mends = looks_upside_down(base, quote, float(np.median(stored)))
        if is_reciprocal(rates, stored).mean() > 0.5 and not mends:
            raise refusal(
                accepted.file or "",
                f"its {base}/{quote} is upside down against the stored series, which it would "
                f"replace\n  On {day} it has {rates[0]:g}, where {stored[0]:g} is stored. "
                f"Load it as {quote}/{base}; or, if the stored one is wrong, with "
                "`descalce ingest --replace`.",
            )
