"""One pass over the EEG, second by second, for the shipped detector and the trends."""
