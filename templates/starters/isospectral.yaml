# An isospectral model: dW/dt = B(W) W − W B(W), whose eigenvalues never change.
sizes: { n: 5 }
data: { J: [1, 2, 3, 4, 5] } # a run may replace the values
matrix: W[1:n, 1:n]
algebra: so # or gl, or symmetric
hamiltonian: sum(sum(W[i,j]^2 / J[i], j, 1, n), i, 1, n) / 2 # or give B itself, under `lax`
invariants: { quartic: trace(W^4) }
initial:
  "W[i,j]": sin(i + 2*j) - sin(j + 2*i) # a pattern for all the entries
schemes: # the solvers to export
  simple: isospectral-midpoint
  accurate: isospectral-rk
