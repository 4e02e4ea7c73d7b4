"""Remembering what a frozen value's method returns, for the threads that share the value."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


class _Memo:
    """A result, once there is one. It goes with its value to a scratch file, and its lock stays."""

    def __init__(self, *result: object) -> None:
        self.lock, self.result = threading.Lock(), result

    def __reduce__(self) -> tuple[Any, ...]:
        return _Memo, self.result


class _Memos(dict[object, _Memo]):
    def __reduce__(self) -> tuple[Any, ...]:
        # A copy, since another thread may be adding to it.
        return _Memos, (self.copy(),)


def memoised(method: Method) -> Method:
    """Compute a method once for each instance and set of arguments, which must be positional."""

    @wraps(method)
    def recalled(self: object, *arguments: object) -> Any:
        memos = vars(self).setdefault("_memos", _Memos())
        memo = memos.setdefault((method.__qualname__, arguments), _Memo())
        with memo.lock:
            if not memo.result:
                memo.result = (method(self, *arguments),)
        return memo.result[0]

    return cast(Method, recalled)
