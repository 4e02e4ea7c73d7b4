"""Questions about a published run. They call the analyses' own functions and store nothing."""
