"""From a DM graph to a clause tree."""
