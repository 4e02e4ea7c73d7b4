"""Credit risk of the book."""
