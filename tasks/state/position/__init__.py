"""The bank's own FX position and its capital."""
