"""What the event rules learn from data. `jobs/fit_event_rules.py` runs it all."""
