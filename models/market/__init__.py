"""Value at risk and interest-rate curves."""
