parameters: { g: 1 }
coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - g*cos(q)
observables: { timed: t*p }
initial: { q: g, p: 0 }
schemes:
  verlet: { method: verlet, modifiedEnergy: 2 }
  equip: equip
