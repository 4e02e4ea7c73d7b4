"""The mathematics: plain functions of arrays, with no files, settings or databases."""
