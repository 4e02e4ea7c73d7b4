"""Volatility and correlation of returns."""

from .garch import fit_garch

__all__ = ["fit_garch"]
