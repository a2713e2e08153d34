import os

# Before NumPy is imported: its idle threads would spin, on the cores that other tests need.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
