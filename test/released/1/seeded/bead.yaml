coordinates: [x, y]
momenta: [u, v]
hamiltonian: (u^2 + v^2)/2 + y
constraints: [x^2 + y^2 = 1]
initial: { x: 0.6, y: -0.8, u: 0, v: 0 }
schemes: { rattle: rattle, lobatto: lobatto, gauss: constrained-rk }
