# A Langevin model: a canonical one, whose momenta also feel the friction −v p dt.
parameters: { v: 1, T: 0.3 } # defaults; a run may change them
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + (1 - q^2)^2/4
friction: v # or a value for each momentum, or a matrix
temperature: T # adds the random force that balances the friction
observables: { temperature: p^2 } # its long-time mean is T
initial: { q: 1, p: 0 }
schemes: # the solvers to export
  sampler: baoab
