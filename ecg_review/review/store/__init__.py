"""What the workspace keeps: the log, its replay, beats and the backup."""
