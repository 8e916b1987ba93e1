"""A patient's workspace: verdicts, annotations, undo, the patient's model, the report."""
