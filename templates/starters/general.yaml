# Any differential equation, dy = drift dt + diffusion dW. Both keys may also add to a Hamiltonian.
parameters: { mu: 1, sigma: 0.2 } # defaults; a run may change them
state: [x, v]
drift:
  x: v
  v: mu*(1 - x^2)*v - x
diffusion: { v: sigma*x } # a Wiener process for each entry
calculus: ito # or stratonovich, the default
initial: { x: 1, v: 0 }
schemes: # the solvers to export
  solver: midpoint
