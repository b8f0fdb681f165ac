# The Toda lattice. Its flow sorts the eigenvalues of L onto the diagonal.
name: toda
sizes: { n: 8 }
matrix: L[1:n, 1:n]
algebra: symmetric
boundary: zero
lax: { toda: x }
invariants: { square: trace(L^2), cube: trace(L^3) }
initial:
  "L[i,i]": i - n/2
  "L[i,i+1]": 1
  "L[i+1,i]": 1
schemes:
  exact: qr-flow
  gauss2: isospectral-rk
  rk4: toda-rk4
