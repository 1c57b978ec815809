"""Asking a corpus: search by example, and relations that add up."""
