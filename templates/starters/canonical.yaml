# A canonical model: dq = Σ ∂H_r/∂p ∘dW_r and dp = −Σ ∂H_r/∂q ∘dW_r, with dW_0 = dt.
parameters: { omega: 1, sigma: 0.2 } # defaults; a run may change them
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - omega^2 * cos(q) # H_0
noise: # one Wiener process each; remove the key for an ODE
  - sigma * sin(q)
observables: { kinetic: p^2/2 } # reported by runs
initial: { q: 1, p: 0 }
schemes: # the solvers to export; `darboux methods` lists those that apply
  simple: verlet
  accurate: { method: generating-function, order: 2 }
