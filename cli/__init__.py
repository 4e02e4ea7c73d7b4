"""The command line: parse arguments, call one flow or query, print."""
