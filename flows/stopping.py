"""Ending within seconds of SIGTERM.

Python and Prefect both wait for threads to finish, and an analysis's thread cannot be interrupted.
Ending the process instead is safe, since whatever it stores is published by one rename.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache

_UNWINDING_SECONDS = 3
_REPORTING_SECONDS = 2
_EXIT_STATUS = 128 + signal.SIGTERM

_last_words: list[Callable[[], None]] = []


@cache
def end_soon_after_sigterm() -> None:
    """Call it from the main thread of a process that is descalce's own."""
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, _unwind)
    # Python writes each signal's number here, even while Prefect has its own handler in place.
    heard, told = os.pipe()
    os.set_blocking(told, False)
    signal.set_wakeup_fd(told)
    threading.Thread(target=_watch, args=[heard], daemon=True).start()


def before_forced_end(action: Callable[[], None]) -> None:
    """Have this done if the process must be ended without unwinding."""
    _last_words.append(action)


def _unwind(*_: object) -> None:
    raise SystemExit(_EXIT_STATUS)


def _watch(heard: int) -> None:
    while os.read(heard, 1)[0] != signal.SIGTERM:
        pass
    with suppress(OSError):
        print("Stopped by SIGTERM. What was not finished is not published.", file=sys.stderr)
    time.sleep(_UNWINDING_SECONDS)
    # On a thread of its own, since a server that does not answer must not hold up the end.
    speaking = threading.Thread(target=_say_last_words, daemon=True)
    speaking.start()
    speaking.join(_REPORTING_SECONDS)
    os._exit(_EXIT_STATUS)


def _say_last_words() -> None:
    for action in _last_words:
        with suppress(Exception):
            action()
