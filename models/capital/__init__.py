"""Capital ratios."""
