# Three species on a random clock. The energy and the Casimir are constant on every path.
name: lotka-volterra
parameters: { a: -0.6, b: -1, v: -0.5, gamma: 1, mu: 2, c: 0.5 }
state: [y1, y2, y3]
structure:
  - [0, v*y1*y2, b*v*y1*y3]
  - [-v*y1*y2, 0, -y2*y3]
  - [-b*v*y1*y3, y2*y3, 0]
definitions:
  H: a*b*y1 + y2 + gamma*log(y2) - a*y3 - mu*log(y3)
hamiltonian: H
noise:
  - c * H
casimirs:
  C: -log(y1)/v - b*log(y2) + log(y3)
initial: { y1: 2, y2: 0.9, y3: 1.5 }
schemes:
  conserving: energy-casimir
  poisson: transformed-midpoint
