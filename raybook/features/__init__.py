"""What templates can name: attributes of words, spans and paths."""
