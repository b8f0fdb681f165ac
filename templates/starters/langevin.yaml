# A Langevin model: a canonical one, whose momenta also feel the friction −v p dt.
parameters: { v: 1, T: 0.3 } # defaults; a run may change them
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + (1 - q^2)^2/4
friction: v
noise: # a random force +σ dW is the Hamiltonian −σ q
  - -sqrt(2*v*T) * q
observables: { temperature: p^2 } # its long-time mean is T
initial: { q: 1, p: 0 }
schemes: # the solvers to export
  sampler: baoab
