from ..stored_run import StoredRun


def lines(run: StoredRun) -> list[str]:
    return []
