"""EDF, EDF+ and BDF: reading, writing and exporting."""
