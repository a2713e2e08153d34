"""Pretrained models' weights: from a named folder, or from Hugging Face and its cache."""
