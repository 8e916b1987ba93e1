"""Alarms against seizures: matches, figures and their intervals."""
