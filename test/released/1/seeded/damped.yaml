state: [x, y, z]
structure: [[0, -z, y], [z, 0, -x], [-y, x, 0]]
hamiltonian: x^2/4 + y^2/2 + z^2
noise: [x/5]
damping: (1 + cos(t))/10
casimirs: { sphere: x^2 + y^2 + z^2 }
initial: { x: 0.6, y: 0, z: 0.8 }
schemes: { conformal: { method: conformal-exponential, inner: lie-poisson-splitting } }
