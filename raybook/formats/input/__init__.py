"""From files, folders and archives in any format to batches."""
