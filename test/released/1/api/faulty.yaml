coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + omega*q^2
initial: { q: 1, p: 0 }
