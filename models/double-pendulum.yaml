# A double pendulum with equal arms and masses: no noise, and not separable.
name: double-pendulum
parameters: { m: 1, l: 1, g: 9.81 }
coordinates: [θ1, θ2]
momenta: [p1, p2]
definitions:
  δ: θ1 - θ2
  kinetic: (p1² + 2 p2² - 2 p1 p2 cos(δ)) / (2 m l² (1 + sin(δ)²))
hamiltonian: kinetic - m g l (2 cos(θ1) + cos(θ2))
initial: { θ1: 1, θ2: 0.5, p1: 0, p2: 0 }
schemes:
  order4: { method: generating-function, order: 4 }
  order8: { method: generating-function, order: 8 }
