"""The graph of analyses, their method versions, and the one way to compute them."""
