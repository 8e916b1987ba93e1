"""One person's files as one recording."""
