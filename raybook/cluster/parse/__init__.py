"""The parse job: its plan, shards, pool of actors, job record and report."""
