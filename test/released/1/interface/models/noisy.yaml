parameters: { sigma: 0.3, gamma: 0.1 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + q^2/2 - q^3/6
noise: [sigma*q^2/2, p/5]
initial: { q: 0.5, p: 0 }
schemes:
  midpoint: midpoint
  iterated: { method: generating-function, order: 1.5, alpha: 1 }
  projected: { method: semi-explicit, restraint: gamma }
  doubled: extended-phase-space
