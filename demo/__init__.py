"""A made-up bank on the European Central Bank's real exchange rates."""
