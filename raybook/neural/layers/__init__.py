"""The layers of a trained network, in 8-bit arithmetic. A row never depends on another's values."""
