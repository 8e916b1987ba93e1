"""Tables of seizures and notes, in and out."""
