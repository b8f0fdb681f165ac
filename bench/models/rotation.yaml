# The rotation that is nearest to a given matrix.
sizes: { N: 200 }
definitions: { "M[i = 1:N, j = 1:N]": sin(i*j + j)/sqrt(N) }
coordinates: X[1:N, 1:N]
group: SO
minimize: dot(M - X, M - X)
initial: { X: identity }
schemes: { leapfrog: dissipative-lie-leapfrog }
