"""A year of currency crises, and what it costs a bank (Pérez Corrales)."""
