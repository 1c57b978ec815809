"""The jobs: for parsing, a plan, a lease, a record, shards and a report; and training."""
