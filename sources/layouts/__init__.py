"""Which cells of a table hold which of a dataset's columns."""
