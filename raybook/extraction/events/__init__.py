"""From a clause tree to the rows of the table of events."""
