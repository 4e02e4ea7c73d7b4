"""Checking a stored run, and explaining how two differ."""
