"""Named entities: a small branch on the network's frozen states, and its decoder."""
