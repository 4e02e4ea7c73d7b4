"""From a file to a stored load, and the screening of stored fixings."""
