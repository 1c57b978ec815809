"""The neural scorer. Only the modules named `torch_...` need PyTorch, and only training does."""
