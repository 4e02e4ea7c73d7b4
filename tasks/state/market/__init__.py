"""Exchange rates and interest rates: today's, and their history."""
