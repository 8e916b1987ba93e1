"""ECG to beats, and how far they can be trusted."""
