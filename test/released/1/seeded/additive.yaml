coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + q^2/2 + q^4/4
noise: [-q/2]
initial: { q: 1, p: 0 }
schemes:
  strong3: { method: generating-function, order: 3, alpha: 1 }
  ssrk: ssrk
  twoVariables: srk-w5
  pseudo: pseudo-symplectic-rk
  exponential: exponential-discrete-gradient
