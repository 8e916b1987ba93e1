"""Devices' own formats, read through other libraries."""
