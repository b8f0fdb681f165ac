parameters: { v: 1, sigma: 0.5 }
data: { k: [1, 1] }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 + k[1]*q^2/2 + k[2]*q^4/4
friction: v
noise: [-sigma*q]
observables: { kinetic: p^2/2 }
initial: { q: 1, p: 0 }
schemes: { first: heun, second: baoab }
