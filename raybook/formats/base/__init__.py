"""What readers and writers share: bytes to lines, and rows to batches."""
