"""The bank's own FX position and its value at risk."""
