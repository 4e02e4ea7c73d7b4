"""Cells to typed values. A spelling is decided from the whole column."""
