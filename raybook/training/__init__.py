"""The training loop, its data and checkpoints, without Ray."""
