"""The training job: its files, and its workers as Ray actors."""
