"""From batches and events to a file or a folder."""
