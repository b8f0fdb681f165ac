# The rotation that is nearest to a given matrix.
name: procrustes
data:
  M: [[0.2, -1.1, 0.4], [0.9, 0.3, -0.5], [0.6, 0.2, 1.3]]
coordinates: X[1:3, 1:3]
group: SO
minimize: dot(M - X, M - X)
initial: { X: identity }
schemes:
  leapfrog: dissipative-lie-leapfrog
  cayley: { method: dissipative-lie-leapfrog, map: cayley }
  descent: riemannian-gradient
