"""The promise: luminance, chroma and shading, the projection, and measures of a result."""
