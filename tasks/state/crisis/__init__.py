"""Simulated years of currency crises, and what the bank loses in each."""
