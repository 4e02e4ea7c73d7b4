"""Economic capital under currency crises, and the reverse stress."""
