"""The shipped EEG detector, which needs no seizure of the patient's."""
