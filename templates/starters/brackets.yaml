# A Poisson model, by the entries {a, b} of its structure matrix. Skew symmetry is implied.
sizes: { N: 16 }
parameters: { alpha: 0.1, T: 0.2 } # defaults; a run may change them
state: S[1:N, 1:3]
boundary: periodic
brackets:
  S[i,1], S[i,2]: S[i,3]
  S[i,2], S[i,3]: S[i,1]
  S[i,3], S[i,1]: S[i,2]
hamiltonian: -sum(dot(S[i], S[i+1]), i, 1, N)
relaxation: alpha # with a temperature, a heat bath that keeps the Casimirs
temperature: T
casimirs:
  length[i]: dot(S[i], S[i])
initial:
  S[i]: [0.6*cos(2*pi*i/N), 0.6*sin(2*pi*i/N), 0.8]
schemes: # the solvers to export
  solver: midpoint
