"""Running for years: which dates are due, running them, and marking what is stored."""
