"""Training the shipped EEG detector."""
