# A Poisson model with a Darboux chart, in which every canonical method can run.
parameters: { a: 1, b: 2, sigma: 0.1 }
state: [prey, predator]
structure: # the rows of B
  - [0, prey*predator]
  - [-prey*predator, 0]
hamiltonian: b*log(prey) - prey + a*log(predator) - predator
noise: [sigma * log(predator)]
chart: # checked; without it darboux looks for one, and `darboux derive` prints it
  coordinates: { Q: log(prey) }
  momenta: { P: log(predator) }
  inverse: { prey: exp(Q), predator: exp(P) } # optional, but faster
initial: { prey: 1, predator: 1 }
schemes: # the solvers to export
  simple: verlet
