"""Training the network, and running a pretrained encoder: all that needs PyTorch."""
