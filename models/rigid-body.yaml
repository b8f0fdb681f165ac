# A free rigid body under a random torque about one axis: a Poisson system on the sphere.
name: rigid-body
parameters: { I1: 0.8, I2: 0.6, I3: 0.2, mu: 0.1 }
state: [x1, x2, x3]
structure:
  - [0, -x3, x2]
  - [x3, 0, -x1]
  - [-x2, x1, 0]
hamiltonian: (x1^2/I1 + x2^2/I2 + x3^2/I3)/2
noise:
  - mu * x1
casimirs: { sphere: x1^2 + x2^2 + x3^2 }
initial: { x1: cos(1.1), x2: 0, x3: sin(1.1) }
schemes:
  split: lie-poisson-splitting
  mid: midpoint
  charted: { method: generating-function, order: 1.5 } # in a chart that darboux finds
