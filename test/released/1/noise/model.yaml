# With steps of 1 and no friction, p is the Wiener path W. With v = 2048 a step forgets p, since
# exp(−v) is 0 in doubles, and p is exactly ΔW/64. The first is a sum; the second keeps every bit.
name: noise
parameters: { v: 0 }
coordinates: q[1:3]
momenta: p[1:3]
hamiltonian: dot(p, p)/2
friction: v
noise: [{ for: "k = 1:3", hamiltonian: "-q[k]" }]
initial: { q: 0, p: 0 }
schemes: { baoab: baoab }
