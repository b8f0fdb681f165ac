# A linear-gradient model: dy = (A y + B ∇H_0) dt + Σ Q_r ∇H_r ∘dW_r, with constant matrices.
parameters: { omega: 10, sigma: 0.5 }
state: [x, v]
linear: # the rows of A: the stiff part, which is integrated exactly
  - [0, 1]
  - [-omega^2, -0.2]
structure: # the rows of B, which need not be skew
  - [0, 0]
  - [-1, 0]
hamiltonian: x^4/4
noise: # without a `structure` of its own, a noise uses B
  - sigma * x
observables: { amplitude: x^2 + v^2/omega^2 }
initial: { x: 1, v: 0 }
schemes: # the solvers to export
  exponential: exponential-discrete-gradient
