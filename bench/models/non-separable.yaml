parameters: { c: 0.15 }
coordinates: [q]
momenta: [p]
hamiltonian: (q^2 + 1)*(p^2 + 1)/2
noise: [c*(q^2 + 1)*(p^2 + 1)/2]
observables: { spread: q^2 }
initial: { q: 0, p: -1 }
schemes: { mid: midpoint }
