"""Prefect flows and the server that they run on. No other package imports Prefect."""

from .environment import prepare_environment

prepare_environment()
