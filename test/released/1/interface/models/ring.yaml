sizes: { N: 12 }
data: { mass: { file: mass.csv } }
coordinates: q[1:N]
momenta: p[1:N]
boundary: periodic
hamiltonian: sum(p[i]^2/mass[i]/2 + (q[i+1] - q[i])^4/4, i, 1, N)
noise: [{ for: "k = 1:N", hamiltonian: "q[k]/10" }]
definitions: { s: "q[1]/(2 + q[1]^2)" }
observables: # the functions that a kernel may import
  circular: tan(s) + asin(s) + 2*acos(s) + atan(s) + atan2(p[1], q[1])
  hyperbolic: sinh(s) + cosh(s) + tanh(s) + asinh(s) + acosh(2 + s) + atanh(s)
  exponential: exp(s) + expm1(s) + log1p(s) + log10(2 + s) + cbrt(s)
initial: { "q[i]": sin(i), p: 0 }
schemes: { midpoint: midpoint }
