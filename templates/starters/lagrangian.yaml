# A Lagrangian that is at most quadratic in the velocities. The momentum of r is called p_r.
parameters: { m: 1, k: 20, l: 1, g: 9.81 } # defaults; a run may change them
coordinates: [r, theta]
velocities: [v, omega] # dr/dt and dtheta/dt
definitions:
  spring(x): k*(x - l)^2/2
lagrangian: m*(v^2 + r^2*omega^2)/2 + m*g*r*cos(theta) - spring(r)
initial: { r: 1.5, theta: 0.5, v: 0, omega: 0 }
schemes: # the solvers to export
  solver: gauss
