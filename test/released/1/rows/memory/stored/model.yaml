coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + q*p/4 + q^2/2
noise: [q/20, p/50]
initial: { q: 1, p: 0 }
schemes: { doubled: extended-phase-space }
