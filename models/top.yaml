# A heavy top, as the nine entries of its rotation matrix Q, held to QᵀQ = I.
name: top
parameters: { I1: 0.5, I2: 0.9, I3: 1 }
coordinates: Q[1:3, 1:3]
momenta: P[1:3, 1:3]
definitions: { d1: (I2 + I3 - I1)/2, d2: (I3 + I1 - I2)/2, d3: (I1 + I2 - I3)/2 }
hamiltonian: sum(P[i,1]^2/d1 + P[i,2]^2/d2 + P[i,3]^2/d3, i, 1, 3)/2 + Q[3,3]
constraints:
  - { for: "j = 1:3", constraint: "sum(Q[i,j]^2, i, 1, 3) - 1" }
  - { for: "j = 1:2", constraint: "sum(Q[i,j] * Q[i,j+1], i, 1, 3)" }
  - sum(Q[i,1] * Q[i,3], i, 1, 3)
invariants:
  spin: sum(Q[1,j]*P[2,j] - Q[2,j]*P[1,j], j, 1, 3)
initial:
  Q: [[-0.6, -0.48, 0.64], [0.8, -0.36, 0.48], [0, 0.8, 0.6]]
  P: # for the angular velocity (0.2, 1, 0.4) in the body
    - [-0.832*d1, 0.368*d2, -0.504*d3]
    - [-0.624*d1, -0.224*d2, 0.872*d3]
    - [-0.28*d1, 0.12*d2, -0.16*d3]
schemes:
  rattle: { method: rattle, modifiedEnergy: 2 }
