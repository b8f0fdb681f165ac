coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - cos(q)
noise: [sin(q)/5]
initial: { q: 1, p: 0 }
schemes:
  light: heun
  heavy: { method: gauss, stages: 6 }
  heaviest: { method: gauss, stages: 10 }
