# Quick previews and long runs of frames, at a small cost in quality.

colorize-scribbles:
  refine: false

colorize-exemplar:
  megapixels: 0.15
  passes: 3

regularize:
  megapixels: 0.15
