"""Events from DM graphs: a batch in, rows out, with no model and no I/O."""
