# A damped model: a Poisson or canonical one, in which every variable also feels −γ(t) y dt.
parameters: { gamma: 0.05, sigma: 0.2 }
state: [x, y, z]
structure: # the rows of B
  - [0, -z, y]
  - [z, 0, -x]
  - [-y, x, 0]
hamiltonian: x^2/4 + y^2/2 + z^2
noise: [sigma * x]
damping: gamma * (1 + cos(t)) # may hold t, but not the state
casimirs: { sphere: x^2 + y^2 + z^2 } # it decays as exp(−2 ∫γ dt)
initial: { x: 0.6, y: 0, z: 0.8 }
schemes: # the damping is taken exactly, around any inner method
  conformal: { method: conformal-exponential, inner: lie-poisson-splitting }
