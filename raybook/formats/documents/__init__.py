"""Formats of raw text, with no graphs or with graphs as JSON."""
