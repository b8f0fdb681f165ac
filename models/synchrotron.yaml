# Synchrotron oscillations of a particle in a storage ring, under a fluctuating field.
# Deng, Anton and Wong, "High-order symplectic schemes for stochastic Hamiltonian systems", (6.12).
name: synchrotron
parameters: { omega: 2, sigma1: 0.2, sigma2: 0.1 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - omega^2 * cos(q)
noise:
  - sigma1 * sin(q)
  - -sigma2 * cos(q)
initial: { q: 0.8, p: 0.5 }
schemes:
  euler: symplectic-euler
  weak2: { method: generating-function, weakOrder: 2, alpha: 1 }
  strong2: { method: generating-function, order: 2 }
