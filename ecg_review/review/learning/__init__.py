"""A patient's model, as a replay of their verdicts."""
