"""Streams, prewarnings and notifications."""
