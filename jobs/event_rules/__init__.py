"""What the event rules learn from data. `jobs/event_rules/fit.py` runs it all."""
