# A periodic Fermi–Pasta–Ulam chain, shaken in its four longest modes. It is emitted as loops.
name: chain
sizes: { N: 64 }
parameters: { beta: 1, sigma: 0.05 }
coordinates: q[1:N]
momenta: p[1:N]
boundary: periodic
hamiltonian: sum(p[i]^2/2 + (q[i+1] - q[i])^2/2 + beta*(q[i+1] - q[i])^4/4, i, 1, N)
noise:
  - { for: "k = 1:4", hamiltonian: "sigma/k * sum(sin(2*pi*k*i/N) * q[i], i, 1, N)" }
invariants: { momentum: "sum(p[i], i, 1, N)" }
initial: { "q[i]": sin(2*pi*i/N), "p[i]": 0 }
schemes:
  verlet: verlet
  mid: midpoint
