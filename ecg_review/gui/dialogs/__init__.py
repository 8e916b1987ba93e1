"""One dialog a file. None blocks the event loop."""
