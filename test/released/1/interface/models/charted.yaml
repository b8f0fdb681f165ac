state: [x, y]
structure: [[0, x*y], [-x*y, 0]]
hamiltonian: log(x) - x + log(y) - y
noise: [log(y)/5]
chart: { coordinates: { Q: log(x) }, momenta: { P: log(y) } }
initial: { x: 2, y: 1 }
schemes: { midpoint: midpoint }
