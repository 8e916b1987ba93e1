"""The window while it monitors a stream."""
