"""Plain functions as Prefect tasks."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE


def step(name: str, function: Any, run_name: str | None = None) -> Any:
    """Tasks write files and return small records, so Prefect has nothing to cache or keep."""
    return task(
        function,
        name=name,
        task_run_name=run_name or name,
        cache_policy=NO_CACHE,
        persist_result=False,
    )
