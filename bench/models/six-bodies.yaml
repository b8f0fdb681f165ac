# A sun with five planets on nearly circular orbits.
sizes: { N: 6 }
data: { m: [1, 0.001, 0.0003, 0.00005, 0.00005, 0.00001] }
coordinates: ["x[1:N]", "y[1:N]", "z[1:N]"]
momenta: ["u[1:N]", "v[1:N]", "w[1:N]"]
hamiltonian: >
  sum((u[i]^2 + v[i]^2 + w[i]^2)/(2*m[i]), i, 1, N)
  - sum(sum(m[i]*m[j]/sqrt((x[i] - x[j])^2 + (y[i] - y[j])^2 + (z[i] - z[j])^2), j, 1, i - 1), i, 2, N)
initial:
  "x[i]": (i - 1)^2*cos(i)
  "y[i]": (i - 1)^2*sin(i)
  "z[i]": (i - 1)/50
  "u[i]": -m[i]*sin(i)/max(1, i - 1)
  "v[i]": m[i]*cos(i)/max(1, i - 1)
  "u[1]": 0
  "v[1]": 0
  w: 0
schemes: { verlet: verlet }
