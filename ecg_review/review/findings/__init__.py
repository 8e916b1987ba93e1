"""Whatever waits for a verdict, in one queue."""
