"""From a file or a service's reply to a stored load.

`acceptance` reads and validates. `ingestion.store` stores what was accepted, whether it came from
the command line, the inbox or a fetch.
"""
