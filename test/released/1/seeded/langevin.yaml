coordinates: q[1:3]
momenta: p[1:3]
boundary: periodic
hamiltonian: sum(p[i]^2/2 + (q[i+1] - q[i])^4/4, i, 1, 3)
friction: 1
noise: [{ for: "k = 1:3", hamiltonian: "-q[k]/2" }]
initial: { "q[i]": sin(i), p: 0 }
schemes: { baoab: baoab, conformal: conformal-langevin }
