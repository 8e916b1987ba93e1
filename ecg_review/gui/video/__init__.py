"""Video beside the signals. Only `player` needs Qt Multimedia, and it is imported at first use."""
