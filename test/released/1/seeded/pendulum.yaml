coordinates: [q]
momenta: [p]
hamiltonian: p^2/2 - cos(q)
initial: { q: 0.3, p: 1 }
schemes:
  composed: { method: verlet, compose: 4 }
  modified: { method: verlet, modifiedEnergy: 2 }
  equip: equip
