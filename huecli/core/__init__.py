"""NumPy arrays in, arrays out. Nothing here knows of files, Click or tqdm."""
