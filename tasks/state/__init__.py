"""The bank as frozen values, which analyses of any subject declare as their inputs."""
