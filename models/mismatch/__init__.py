"""A mismatched loan as a safe loan minus an option on the exchange rate."""
