"""The Patient view: all of one patient's recordings, and the tuning of their model."""
