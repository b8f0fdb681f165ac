# Two noises that do not commute.
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - cos(q)
noise: [sin(q)/5, p/10]
observables: { kinetic: p^2/2 }
initial: { q: 0.8, p: 0.5 }
schemes:
  euler: euler-maruyama
  heun: heun
  milstein: milstein
  verlet: verlet
  midpoint: midpoint
  weak2: { method: generating-function, weakOrder: 2, alpha: 1 }
  strong1: generating-function
  strong15: { method: generating-function, order: 1.5, alpha: 1 }
  threePoint: srk-w1
  continuousStage: sprk-2
  projected: semi-explicit
  doubled: extended-phase-space
