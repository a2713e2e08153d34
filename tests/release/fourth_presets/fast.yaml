# Quick previews and long runs of frames, at a small cost in quality.

colorize:
  megapixels: 0.15
  passes: 3
  closer: false

colorize-scribbles:
  features: plain
  refine: false

colorize-exemplar:
  features: plain
  megapixels: 0.15
  passes: 3

regularize:
  megapixels: 0.15

colorize-film:
  features: plain
  megapixels: 0.5
  interval: 8
