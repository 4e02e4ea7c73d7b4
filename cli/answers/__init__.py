"""The answers to questions, in words and tables for a terminal."""
