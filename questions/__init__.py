"""Questions about a published run: a request in, an answer out. Nothing is stored."""

from .explanation import explain
from .quotation import quote
from .stress import what_if

__all__ = ["explain", "quote", "what_if"]
