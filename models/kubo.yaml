# The Kubo oscillator: a rotation at a noisy rate, so every path stays on its circle.
name: kubo
parameters: { a: 2, sigma: 0.3 }
coordinates: [q]
momenta: [p]
hamiltonian: a/2 * (p^2 + q^2)
noise:
  - sigma/2 * (p^2 + q^2)
invariants: { radius: p^2 + q^2 }
initial: { q: 0, p: 1 }
schemes:
  mid: midpoint
  gf2: { method: generating-function, order: 2 }
