sizes: { N: 10000 }
parameters: { beta: 1 }
coordinates: q[1:N]
momenta: p[1:N]
boundary: periodic
hamiltonian: sum(p[i]^2/2 + (q[i+1] - q[i])^2/2 + beta*(q[i+1] - q[i])^4/4, i, 1, N)
initial: { "q[i]": sin(i)/2, p: 0 }
schemes: { verlet: verlet }
