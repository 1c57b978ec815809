"""Bytes: compression, archives, encodings, lines and ranges."""
