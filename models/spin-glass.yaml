# The ground state of a spherical spin glass in a field g. With rho = 0 it is M's top eigenvector.
name: spin-glass
sizes: { n: 12 }
parameters: { rho: 0.1 }
data:
  M: { file: spin-glass.csv }
  g: [0.3, -1.1, 0.8, 0.2, -0.5, 1.4, -0.9, 0.1, 0.6, -0.3, -1.2, 0.7]
coordinates: s[1:n]
minimize: -dot(s, M*s)/2 - rho*dot(g, s)
constraints: ["dot(s, s) = n"]
initial: { "s[i]": 1 }
schemes:
  rattle: dissipative-rattle
  descent: riemannian-gradient
