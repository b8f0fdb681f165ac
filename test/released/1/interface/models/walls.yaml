coordinates: [x, y, z]
minimize: (x - 1)^2 + 4*(y - x^2)^2 - z
constraints: [x^2 + y^2 + z^2 = 1]
inequalities: [z <= 1/2]
initial: { x: 0, y: 1, z: 0 }
schemes: { search: dissipative-rattle }
