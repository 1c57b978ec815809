"""Any input as batches, and batches to any output."""

from raybook.formats.reading import read_batches, read_sentences, validate_batches
from raybook.formats.targets import is_single_file
from raybook.formats.writing import write_batches

__all__ = ["is_single_file", "read_batches", "read_sentences", "validate_batches", "write_batches"]
