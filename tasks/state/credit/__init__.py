"""Credit parameters: LGDs, rating histories, PDs, and who defaults together."""
