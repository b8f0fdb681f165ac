# The Maxwell–Bloch equations with a damping that varies in time. On every path the Casimir is its
# initial value times exp(-2 ∫ damping dt).
name: maxwell-bloch
parameters: { sigma: 1, gamma: 0.5 }
state: [y1, y2, y3]
structure:
  - [0, -y3, y2]
  - [y3, 0, 0]
  - [-y2, 0, 0]
hamiltonian: y1^2/2 + y3
noise:
  - sigma * y3
damping: gamma * cos(2*t)
casimirs:
  C: (y2^2 + y3^2)/2
initial: { y1: 1, y2: 2, y3: 3 }
schemes:
  conformal: conformal-exponential
  explicit: { method: conformal-exponential, inner: lie-poisson-splitting }
