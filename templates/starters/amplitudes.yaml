# Complex amplitudes, with i dψ/dt = ∂H/∂ψ̄. I is the imaginary unit, and H must be real.
sizes: { N: 16 }
parameters: { U: -1 } # a default; a run may change it
amplitudes: psi[1:N]
boundary: periodic
hamiltonian: sum(-2*re(conj(psi[i])*psi[i+1]) + U*abs(psi[i])^4/2, i, 1, N)
invariants: { charge: norm(psi)^2 }
initial:
  psi[i]: exp(I*i/2)*sech(i - N/2)
schemes: # the solvers to export
  solver: gauss
