# A lattice. Sums stay loops, so the emitted code does not grow with N.
sizes: { N: 16 } # fixed when the code is generated
parameters: { beta: 1 }
coordinates: q[1:N]
momenta: p[1:N]
boundary: periodic # what q[N+1] means; or zero
hamiltonian: sum(p[i]^2/2 + (q[i+1] - q[i])^2/2 + beta*(q[i+1] - q[i])^4/4, i, 1, N)
# noise: # a family has one Wiener process for each k
#   - { for: "k = 1:N", hamiltonian: "0.1 * q[k]" }
invariants:
  momentum: sum(p[i], i, 1, N)
initial: { "q[i]": sin(2*pi*i/N), p: 0 }
schemes: # the solvers to export
  simple: verlet
  accurate: { method: verlet, compose: 4 }
