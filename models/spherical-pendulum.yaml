# A mass on a rigid rod, in Cartesian coordinates.
name: spherical-pendulum
parameters: { g: 1, l: 1, angle: 0.1 }
coordinates: [x, y, z]
momenta: [px, py, pz]
hamiltonian: (px^2 + py^2 + pz^2)/2 + g*z
constraints: [x^2 + y^2 + z^2 - l^2]
invariants: { spin: x*py - y*px }
initial: { x: 0, y: l*sin(angle), z: -l*cos(angle), px: 0.06, py: 0, pz: 0 }
schemes:
  rattle: { method: rattle, modifiedEnergy: 2 }
  fourth: lobatto
  conserving: alpha-rattle
