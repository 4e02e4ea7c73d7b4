"""`[limits]`: thresholds on headline figures."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from .section import Section


class Limit(Section):
    """A bare number is short for `{ threshold = … }`, and `false` for `{ enabled = false }`."""

    threshold: float | None = None
    """The most that the figure may be; for one where higher is safer, the least."""
    warn_at: Annotated[float, Field(gt=0, le=1)] = 0.9
    """The use of the limit from which its status is `warning`."""
    enabled: bool = True
    """False switches off a limit that the rules set."""

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, written: Any) -> Any:
        if isinstance(written, bool):
            return {"enabled": written}
        return {"threshold": written} if isinstance(written, int | float) else written
