"""Text formats of graph banks."""
