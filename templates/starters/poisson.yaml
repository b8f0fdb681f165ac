# A Poisson model: dy = B(y) Σ ∇H_r ∘dW_r, with dW_0 = dt.
parameters: { I1: 2, I2: 1, I3: 0.6, sigma: 0.2 }
state: [x, y, z]
structure: # the rows of B, which must be skew
  - [0, -z, y]
  - [z, 0, -x]
  - [-y, x, 0]
hamiltonian: (x^2/I1 + y^2/I2 + z^2/I3)/2
noise: # one Wiener process each; remove the key for an ODE
  - sigma * x
casimirs: { sphere: x^2 + y^2 + z^2 } # checked: B∇C must be 0
initial: { x: 0.6, y: 0, z: 0.8 }
schemes: # the solvers to export; `darboux methods` lists those that apply
  split: lie-poisson-splitting
