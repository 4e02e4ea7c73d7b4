"""Questions about a published run: a request in, an answer out. Nothing is stored."""
