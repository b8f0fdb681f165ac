# Eccentricity 0.6 and period 2π, from the nearest point.
coordinates: [x, y]
momenta: [u, v]
hamiltonian: (u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)
initial: { x: 0.4, y: 0, u: 0, v: 2 }
schemes:
  verlet6: { method: verlet, compose: 6 }
  verlet8: { method: verlet, compose: 8 }
  gauss4: { method: gauss, stages: 4 }
  gauss6: { method: gauss, stages: 6 }
