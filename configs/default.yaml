# The best results: the auto methods, which pick their own strengths.
# Every key is here. Other presets, and yours, list only what they change.

specify:
  projection: oblique   # oblique keeps hue and luminance; orthogonal and clip are for comparison
  saturation: 1         # multiplies chroma
  gain: additive        # additive keeps chroma; multiplicative scales it with the luminance
  weights: rec601       # of R, G and B in the luminance: rec601, rec709, mean or three numbers
  negative: false       # the input is the scan of a negative, and is first made positive
  seed: 0               # specify makes no random choice

colorize:
  projection: oblique
  saturation: 1
  seed: 0
  gain: multiplicative  # of sources and marks: chroma falls with the light; additive keeps it flat
  megapixels: 0.4       # color is solved at this size at most, then enlarged along edges
  passes: 4             # of PatchMatch, which finds what a source shares with the picture
  closer: true          # look again, by tiles, where a large picture has small things
  variant: 0            # each other number gives clothes, cars and the like other likely colors
  old_color: auto       # its own: auto, keep, replace, restore (faded), tints (by hand) or mend
  negative: false
  pages: true           # treat each print on an album's page by itself

colorize-scribbles:
  method: auto          # auto or tv
  projection: oblique
  saturation: 1
  seed: 0
  # Method auto:
  gain: multiplicative
  megapixels: 0.4
  features: network     # network sees things, by the backbone; plain sees only tone and texture
  refine: true          # color by likeness; false only spreads the marks along edges
  # Method tv:
  regularizer: rgb      # rgb, chrominance or vectorial
  lambda: 1e5           # weight of the data term
  gamma: 35             # how strongly color edges are drawn to luminance edges
  sigma: 1e-3           # dual step; sigma * tau must be below 1/8
  tau: 20               # primal step
  iterations: 1000      # the cap
  tolerance: 0.01       # stop when an iteration moves the colors less than this (RMS, of 255)

colorize-exemplar:
  method: auto          # auto, patchmatch or candidates
  projection: oblique
  saturation: 1
  seed: 0
  # Methods auto and patchmatch:
  passes: 4             # of PatchMatch over the image
  # Method auto:
  gain: multiplicative
  megapixels: 0.4
  features: network
  # Method patchmatch:
  patch: 5              # side of the patches whose deviations are compared
  # Method candidates:
  samples: 200          # source pixels that the candidates come from
  rho: 1                # step of the candidates' weights
  nonconvex: 0          # weight of the term that pushes those weights to 0 or 1
  regularizer: rgb
  lambda: 2e-4
  gamma: 0
  sigma: 0.01
  tau: 2
  iterations: 600
  tolerance: 0.01

regularize:
  method: auto          # auto or tv
  projection: oblique
  saturation: 1
  seed: 0               # regularize makes no random choice
  # Method auto:
  noise: auto           # deviation of the color noise to remove (of 255); auto measures it
  megapixels: 0.4       # the size at which a mask's holes are filled
  # Method tv:
  regularizer: rgb
  lambda: 0.01          # smaller is smoother
  gamma: 25
  sigma: 1e-3
  tau: 20
  iterations: 1000
  tolerance: 0.01

colorize-film:          # single frames become keys by the settings of the commands above
  projection: oblique
  saturation: 1
  seed: 0               # colorize-film makes no random choice
  megapixels: 2         # keys are taken at this size at most; color is carried at half its width
  features: network
  interval: 6           # frames between two comparisons with the keys; more is faster
  quality: 16           # x264's CRF for .mp4: lower is truer and larger
  old_color: auto       # a shot's own: auto, keep, replace, restore or mend
  negative: false
