"""The capital ratio."""
