"""Remembering what a frozen value's method returns, for the threads that share the value."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def memoised(method: Method) -> Method:
    """Compute a method once for each instance and set of arguments, which must be positional."""

    @wraps(method)
    def recalled(self: object, *arguments: object) -> Any:
        memos = vars(self).setdefault("_memos", {})
        lock, result = memos.setdefault((method, arguments), (threading.Lock(), []))
        with lock:
            if not result:
                result.append(method(self, *arguments))
        return result[0]

    return cast(Method, recalled)
