# Lennard-Jones atoms in a periodic box, with a shifted cutoff. They start on a cubic lattice.
sizes: { N: 64 }
parameters: { spacing: 1.15, cutoff: 2.2 }
coordinates: q[1:N, 1:3]
momenta: p[1:N, 1:3]
definitions:
  side: round(cbrt(N))
  L: side*spacing
  u(r): 4*(r^-12 - r^-6)
  pair(r): if(r < cutoff, u(r) - u(cutoff), 0)
  nearest(d): d - L*round(d/L)
hamiltonian: dot(p, p)/2 + sum(sum(pair(norm(nearest(q[i] - q[j]))), j, 1, i - 1), i, 2, N)
observables:
  temperature: dot(p, p)/(3*N)
initial:
  q[i]: spacing*mod(floor([i, i/side, i/side^2]), side)
  p[i]: [sin(i), sin(2*i), sin(3*i)]
schemes: { solver: verlet }
