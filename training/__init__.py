"""The color model in PyTorch, its data and its training. docs/model.md says how to run them."""
