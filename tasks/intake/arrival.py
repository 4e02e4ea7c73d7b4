"""Knowing when a file has finished arriving."""

import fcntl
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

QUIET_SECONDS = 2.0
"""A file that changed more recently may still be growing."""
PATIENCE_SECONDS = 60.0
_POLL_SECONDS = 0.1


def signature(path: Path) -> tuple[int, int, int]:
    """Return what changes whenever a file is written or replaced."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def wait_until_complete(path: Path) -> bool:
    """Wait until nothing is writing a file. Return False if something still is after a minute."""
    start = changed = time.monotonic()
    seen = signature(path)
    # A file that is already old needs no wait. From here on our own clock is used, not the disk's.
    changed -= max(0.0, time.time() - path.stat().st_mtime)
    while time.monotonic() - changed < QUIET_SECONDS or _is_open_for_writing(path):
        if time.monotonic() - start > PATIENCE_SECONDS:
            return False
        time.sleep(_POLL_SECONDS)
        if (now := signature(path)) != seen:
            seen, changed = now, time.monotonic()
    return True


def _is_open_for_writing(path: Path) -> bool:
    """Spot a copy that has stalled. Linux refuses a read lease on a file that has a writer."""
    if _is_refused_a_lease(path):
        # NFS and SMB refuse every lease, so there it says nothing: try a file with no writer.
        with suppress(OSError), TemporaryDirectory(prefix=".", dir=path.parent) as folder:
            (unopened := Path(folder, "probe")).touch()
            return not _is_refused_a_lease(unopened)
    return False


def _is_refused_a_lease(path: Path) -> bool:
    if sys.platform != "linux":
        return False
    with path.open("rb") as file:
        try:
            # A writer that came now would send SIGIO, which kills. SIGURG is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except OSError as error:
            # Any other error means that the file is another user's, or its disk has no leases.
            return isinstance(error, BlockingIOError)
    return False
