"""The stored inputs as analyses use them: rates, curves and the book on one date."""
