"""The linked plots: whole recording, minutes, and one page."""
