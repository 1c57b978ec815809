"""Events grouped into counted relations between entities."""
