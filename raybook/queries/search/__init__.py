"""Finding the sentences whose graphs hold a pattern."""
