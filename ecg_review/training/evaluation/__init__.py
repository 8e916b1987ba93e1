"""Fitting and scoring together, on what the model never saw."""
