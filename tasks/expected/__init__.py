"""The expected view: what the bank will lose, when, and whether its capital holds."""
