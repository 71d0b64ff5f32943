"""Builds the site and README.md from the notebooks. The prose is all in nbs/."""
