"""What rebuilds the shipped models and the manual's tables."""
