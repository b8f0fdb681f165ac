# Langevin dynamics in a double well. Time averages tend to those of exp(-beta H).
name: double-well
parameters: { v: 4, beta: 2 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + (3/2 - q^2)^2
friction: v
noise:
  - -sqrt(2*v/beta) * q
observables: { kinetic: p^2/2, spread: q^2 }
initial: { q: -2, p: -2 }
schemes:
  baoab: baoab
  conformal: conformal-langevin
