"""Estimates of volatility and correlation."""
