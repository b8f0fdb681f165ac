# A chain of N unit masses on rods of unit length, hung from the origin and let go at an angle.
name: rods
sizes: { N: 100 }
parameters: { g: 1, angle: 1 }
coordinates: ["x[1:N]", "y[1:N]"]
momenta: ["u[1:N]", "v[1:N]"]
boundary: zero # so x[0] and y[0] are the origin
hamiltonian: sum((u[i]^2 + v[i]^2)/2 + g*y[i], i, 1, N)
constraints:
  - for: k = 1:N
    constraint: (x[k] - x[k-1])^2 + (y[k] - y[k-1])^2 - 1
initial: { "x[i]": i*sin(angle), "y[i]": -i*cos(angle), u: 0, v: 0 }
schemes:
  rattle: rattle
