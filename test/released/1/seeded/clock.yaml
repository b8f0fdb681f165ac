# The noise is a multiple of the energy.
state: [x, y]
structure: [[0, x*y], [-x*y, 0]]
definitions: { H: log(x) - x + log(y) - y }
hamiltonian: H
noise: [H/5]
initial: { x: 2, y: 1 }
schemes:
  gauss: gauss
  averaged: energy-preserving
  casimir: energy-casimir
  transformed: transformed-midpoint
  charted: verlet
