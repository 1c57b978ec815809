"""What the formats share: their description, their source, columns and rows."""
