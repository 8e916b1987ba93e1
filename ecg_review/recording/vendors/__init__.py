"""Devices' own formats."""
