"""The model file, and running its steps over a batch."""
