sizes: { N: 1100 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + q^2/2
noise: [{ for: "k = 1:N", hamiltonian: "q/(10*k)" }]
initial: { q: 1, p: 0 }
schemes: { heun: heun }
