"""How a request fails. The kind decides whether it is sent again."""

from ...settings.errors import SettingsError


class ServiceFailed(OSError):
    """The service gave no fixings, and would answer the same request in the same way."""


class SpanTooLong(ServiceFailed):
    """The service wants fewer days in a request."""


class ServiceDown(ServiceFailed):
    """The service cannot be reached, so its other series are not worth asking for."""


class TryAgain(Exception):
    """A failure that may pass: after `seconds`, if the service says how long."""

    def __init__(self, cause: str, seconds: float | None = None) -> None:
        super().__init__(cause)
        self.seconds = seconds


class TokenMissing(SettingsError):
    """The environment has no usable token for the service."""
