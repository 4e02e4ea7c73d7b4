"""Bytes to a grid of cells, a module a file format."""
