# The methods and settings of Pierre, Aujol, Bugeau and Ta (2014, 2015).

colorize-scribbles:
  method: tv            # 2015, Algorithm 3; Algorithm 2 with projection: orthogonal
  lambda: 1e5           # printed as 1e-5, which washes the marks out; this gives the paper's table
  gamma: 35
  sigma: 1e-3
  tau: 20

colorize-exemplar:
  method: candidates    # 2014, Algorithm 1 with the oblique projection
  samples: 200
  lambda: 2e-4          # the paper divides by its lambda, 5e3
  gamma: 0
  rho: 1
  sigma: 0.01
  tau: 2
  iterations: 600

regularize:
  method: tv
  lambda: 1             # as printed; on values up to 255 it barely smooths, so try 0.01
  gamma: 25
  sigma: 1e-3
  tau: 20
