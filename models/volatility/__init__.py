"""Volatility and correlation of returns."""
