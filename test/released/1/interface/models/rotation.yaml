data: { M: [[0.2, -1.1], [0.9, 0.3]] }
coordinates: X[1:2, 1:2]
group: SO
minimize: dot(M - X, M - X)
initial: { X: identity }
schemes: { search: { method: dissipative-lie-leapfrog, map: cayley } }
