# A constrained model: a canonical one without noise, held to g(q) = 0.
parameters: { g: 1 }
coordinates: [x, y, z]
momenta: [u, v, w]
hamiltonian: (u^2 + v^2 + w^2)/2 + g*z
constraints: # in the coordinates; an expression that is 0, or an equation
  - x^2 + y^2 + z^2 = 1
invariants: { spin: x*v - y*u } # watched, beside the energy
initial: { x: 0.8, y: 0, z: -0.6, u: 0, v: 0.5, w: 0 }
# projectInitial: true # moves a start that is off the constraints onto them
schemes: # the solvers to export
  simple: rattle
  accurate: lobatto
