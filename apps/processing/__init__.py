"""Runs that turn a stage's recordings into a catalog, and the pages that show them."""
