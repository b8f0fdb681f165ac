# A linear-gradient model: a stiff spring with a soft nonlinearity, whose anchor z relaxes.
name: stiff-spring
parameters: { omega: 200, relax: 1, sigma: 0.5 }
state: [x, v, z]
linear:
  - [0, 1, 0]
  - [-omega^2, 0, omega^2]
  - [relax, 0, -relax]
structure:
  - [0, 0, 0]
  - [-1, 0, 0]
  - [0, 0, -1]
hamiltonian: z^4/4 - cos(x)
noise:
  - hamiltonian: sigma * z
    structure: [[0, 0, 0], [0, 0, 1], [0, 0, 0]]
observables: { stretch: x - z }
initial: { x: 1, v: 0, z: 1 }
schemes:
  exponential: exponential-discrete-gradient
