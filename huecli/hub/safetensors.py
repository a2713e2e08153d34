"""Map a safetensors file: eight bytes of length, a JSON header, and then the bare numbers.

The format's own library would copy the weights, so workers could not share their pages.
"""

import json
import mmap
from pathlib import Path
from typing import Any


def map_tensors(path: Path) -> dict[str, Any]:
    """Return read-only arrays by name. All tensors of the pinned files are float32."""
    import numpy as np

    with path.open("rb") as file:
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    np.frombuffer(data, np.uint8)[:: mmap.PAGESIZE].max()  # brings the pages in, on this thread
    start = 8 + int.from_bytes(data[:8], "little")
    header = json.loads(data[8:start])
    header.pop("__metadata__", None)
    return {
        name: np.ndarray(entry["shape"], "<f4", data, start + entry["data_offsets"][0])
        for name, entry in header.items()
    }
