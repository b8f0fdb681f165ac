coordinates: [x, y]
momenta: [u, v]
hamiltonian: (u^2 + v^2)/2 + y
constraints: [x^2 + y^2 = 1]
initial: { x: 0.6, y: -0.8, u: 0, v: 0 }
schemes:
  tuned: { method: alpha-rattle, limit: 0.01 }
  index3: { method: constrained-rk, form: index-3 }
