"""Currency-induced credit risk."""
