"""Labelled recordings to a model, for each method."""
