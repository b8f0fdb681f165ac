coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - cos(q)
initial: { q: 0.5, p: 0 }
schemes: { verlet: verlet }
