"""What a network predicts beside the graph. `registry` names every head."""
