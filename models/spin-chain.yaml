# The classical Heisenberg chain, with a spin wave. Each length is a Casimir.
sizes: { N: 100 }
state: S[1:N, 1:3]
boundary: periodic
brackets:
  S[i,1], S[i,2]: S[i,3]
  S[i,2], S[i,3]: S[i,1]
  S[i,3], S[i,1]: S[i,2]
hamiltonian: -sum(dot(S[i], S[i+1]), i, 1, N)
casimirs:
  length[i]: dot(S[i], S[i])
initial:
  S[i]: [0.6*cos(10*pi*i/N), 0.6*sin(10*pi*i/N), 0.8]
