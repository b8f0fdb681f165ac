# The stochastic cubic Schrödinger equation  i du + (u_xx + |u|² u) dt = u ∘dW  with u = p + i q,
# on N interior points of an interval with Dirichlet ends. Keep the step below about dx²/4.
name: schroedinger
sizes: { N: 400, modes: 16 }
parameters: { dx: 0.1, sigma: 1 }
coordinates: q[1:N]
momenta: p[1:N]
boundary: zero
definitions:
  length: (N + 1) * dx
hamiltonian: >
  sum((q[i]^2 + p[i]^2)^2, i, 1, N) / 4
  - sum((q[i] - q[i-1])^2 + (p[i] - p[i-1])^2, i, 1, N + 1) / (2 * dx^2)
noise:
  - for: k = 1:modes
    hamiltonian: -sigma / (sqrt(2 * length) * k^3) * sum(sin(k*pi*i/(N + 1)) * (q[i]^2 + p[i]^2), i, 1, N)
invariants:
  charge: dx * sum(q[i]^2 + p[i]^2, i, 1, N)
initial:
  q[i]: sin(2 * (i*dx - length/2)) / cosh(i*dx - length/2)
  p[i]: cos(2 * (i*dx - length/2)) / cosh(i*dx - length/2)
schemes:
  semi: semi-explicit
