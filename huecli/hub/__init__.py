"""Have the backbone's weights at hand: from a named folder, or from Hugging Face and its cache."""
