"""What gives each word its first vector: hashed pieces, or a pretrained transformer."""
