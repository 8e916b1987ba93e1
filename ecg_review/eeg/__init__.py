"""EEG as it is read: montages, filtered pages and a spectrogram trend."""
