"""Immutable loads and runs, and the DuckDB catalogue derived from them."""

from .connection import connect

__all__ = ["connect"]
