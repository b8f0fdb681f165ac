# An optimisation model: the least value of an objective, among the points that are feasible.
parameters: { height: 0.5 }
coordinates: [x, y, z]
minimize: (x - 1)^2 + 4*(y - x^2)^2 - z
constraints: # expressions that are 0, or equations
  - x^2 + y^2 + z^2 = 1
inequalities: # expressions that are at most 0, or a <= b
  - z <= height
initial: { x: 0, y: 1, z: 0 } # it must be feasible
schemes: # the solvers to export
  search: { method: dissipative-rattle, momentum: 0.9 }
