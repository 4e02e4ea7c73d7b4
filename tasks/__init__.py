"""The work of a run as plain functions: one an analysis, plus loading and publishing."""
