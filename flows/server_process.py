"""A Prefect server's own process. Its arguments are a listening socket and its kind."""

import gc
import os
import shutil
import signal
import socket
import sys
import threading
import time
from pathlib import Path

from .server_database import create_database

_GRACE_SECONDS = 15


def _end_with_parent(is_temporary: bool) -> None:
    """Standard input closes when the parent ends, even by SIGKILL."""
    os.read(sys.stdin.fileno(), 1)
    if is_temporary:
        shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
    else:
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_GRACE_SECONDS)
    os._exit(0)


def _serve(descriptor: int, is_temporary: bool) -> None:
    # Importing makes millions of objects that all live on, and each collection walks them.
    gc.set_threshold(100_000)
    import uvicorn
    from prefect.server.api.server import create_app

    if not (database := Path(os.environ["PREFECT_HOME"], "prefect.db")).exists():
        create_database(database)
    # An ephemeral server has no scheduler and no web pages.
    application = create_app(ephemeral=is_temporary, final=True)
    config = uvicorn.Config(application, log_level="warning", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    temporary = sys.argv[2] == "temporary"
    threading.Thread(target=_end_with_parent, args=[temporary], daemon=True).start()
    _serve(int(sys.argv[1]), temporary)
