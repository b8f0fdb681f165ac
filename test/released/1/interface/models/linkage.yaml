sizes: { N: 8 }
coordinates: ["x[1:N]", "y[1:2*N]"]
momenta: ["u[1:N]", "v[1:2*N]"]
hamiltonian: sum(u[i]^2/2 + x[i]^2, i, 1, N) + sum(v[i]^2/2 + y[i], i, 1, 2*N)
constraints:
  - { for: "k = 1:N", constraint: "x[k]^2 + y[2*k]^2 - 1" }
  - { for: "k = 2:N+1", constraint: "y[2*k-3] - x[k-1]" }
  - { for: "k = 1:2", constraint: "y[2*k] - y[2*k+2]" }
  - sum(x[i]^2, i, 1, N) = 3
initial: { x: 0.6, y: 0.6, u: 0, v: 0 }
projectInitial: true
schemes: { rattle: rattle }
