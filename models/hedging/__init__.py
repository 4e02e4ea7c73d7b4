"""Choosing a hedge, and the expected returns behind it."""

from .views import black_litterman

__all__ = ["black_litterman"]
