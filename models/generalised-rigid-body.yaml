# A free rigid body in n dimensions, with moments of inertia 1, 2, …, n.
name: generalised-rigid-body
sizes: { n: 10 }
matrix: W[1:n, 1:n]
algebra: so
hamiltonian: sum(sum(W[i,j]^2 / i, j, 1, n), i, 1, n) / 2
invariants: { square: trace(W^2), fourth: trace(W^4) }
initial:
  "W[i,j]": (sin(i^2 + 2*j) - sin(j^2 + 2*i)) / 2
schemes:
  mid: isospectral-midpoint
  gauss2: isospectral-rk
