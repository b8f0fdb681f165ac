# The stored tableaus. Their orders and symplecticity are derived, and stated nowhere here.
# `class` limits a tableau to `additive` noise, or to `kick` models: H_0 = T(p) + U(t, q), with noises
# that hold no momentum. `paper` is a key of PAPERS in tableau-methods.ts, and the place in that paper.

srk-w1:
  summary: One stage with three-point increments, for averages
  paper: [wang, "(2.6)"]
  tableau:
    parameters: { b: 0 }
    increments: three-point
    A: [[1/2]]
    B: [[b]]
    noiseA: [[1 - b]]
    noiseB: [[1/2]]
    alpha: [1]
    beta: [1]

# The paper has two more noise stages, which nothing reads.
srk-w2:
  summary: Four drift and two noise stages, for averages under one noise
  paper: [wang, "section 2.1"]
  tableau:
    increments: three-point
    A: [[1/8, 0, 0, 0], [1/4, 1/8, 0, 0], [1/4, 1/4, 1/8, 0], [1/4, 1/4, 1/4, 1/8]]
    B: [[5/6 - sqrt(3)/3, -1/2], [sqrt(3)/3 - 1/6, 1/2], [1/2, 1/2], [-1/6, 1/2]]
    noiseA: [[sqrt(3)/6 - 1/6, 1/3 - sqrt(3)/6, 0, 1/3], [1/2, 0, 0, 0]]
    noiseB: [[1/4, 1/4 - sqrt(3)/6], [1/4 + sqrt(3)/6, 1/4]]
    alpha: [1/4, 1/4, 1/4, 1/4]
    beta: [1/2, 1/2]

srk-w3:
  summary: One stage with three-point increments, for averages under random forces
  class: kick
  paper: [wang, "(3.4)"]
  tableau:
    parameters: { b: 1/2, sign: 1 }
    increments: three-point
    A: [[1/2]]
    B: [[sign*b]]
    noiseA: [[1 - b]]
    noiseB: [[0]]
    alpha: [1]
    beta: [sign]

srk-w4:
  summary: Three stages with three-point increments, for averages under random forces
  class: kick
  paper: [wang, "(3.8)"]
  tableau:
    parameters: { a21: 0, a31: 0, a32: 0, b33: 0, b: 0 }
    increments: three-point
    A: [[1/4, 1/2 - a21, 0], [a21, 1/4, 0], [a31, a32, 0]]
    B: [[1, 0, 0], [0, 0, 0], [1, 1, b33]]
    noiseA: [[1, 1/2, 0], [1/2, 1/2, 0], [1/2, 1/2, 0]]
    noiseB:
      sqrt(h): [[1, 1/2 + 2*b, -1 - 2*b], [1/2, 1/2 + b, -3/2 - b], [1/2, b, -1 - b]]
    crossB: {}
    alpha: [1/2, 1/2, 0]
    beta:
      dW: [-1, 1, 1]
      (dW^2 - h)/(2*sqrt(h)): [0, 1, -1]

srk-w5:
  summary: One stage with two three-point variables, for averages under additive noise
  class: additive
  paper: [wang, "(4.8)"]
  tableau:
    increments: three-point
    A: [[1/2]]
    B: { dW: [[1/2]], dV: [[1/2]] }
    alpha: [1]
    beta: [1]

# The paper prints 1/2 - 2a on the diagonal, which is not symplectic and does not converge.
srk-s1:
  summary: Two midpoint steps, of lengths 2a and 1 − 2a
  paper: [wang, "(2.14)"]
  tableau:
    parameters: { a: 1/4 }
    A: [[a, 0], [2*a, 1/2 - a]]
    B: [[a, 0], [2*a, 1/2 - a]]
    alpha: [2*a, 1 - 2*a]
    beta: [2*a, 1 - 2*a]

srk-s2:
  summary: Three stages for paths under random forces, where it is the midpoint rule
  class: kick
  paper: [wang, "(3.13)"]
  tableau:
    parameters: { a: 0, b: 0, d1: 1/2, d2: 1/2, d3: 1/2 }
    A: [[0, 0, 0], [0, 0, 0], [0, 0, 1/2]]
    B:
      dW: [[0, a, b], [a, 0, b], [0, 0, 1/2]]
      sqrt(h): [[d2 - d3, 0, d3 - d2 - 1/(4*d1)], [d2, d3, 1/(4*d1) - d2 - d3], [d1, -d1, 0]]
    alpha: [0, 0, 1]
    beta: { dW: [0, 0, 1], sqrt(h): [d1, -d1, 0] }

srk-s3:
  summary: A step without noise and then a kick, for paths under random forces
  class: kick
  paper: [wang, "(3.15)"]
  tableau:
    parameters: { a: 1/4, b1: 1, b2: 1 }
    A: [[a, 0], [2*a, 1/2 - a]]
    B: {}
    noiseA: [[2*a, 1 - 2*a], [2*a, 1 - 2*a]]
    noiseB: { I/sqrt(h): [[b1, b2], [-b2, b1]] }
    alpha: [2*a, 1 - 2*a]
    beta:
      dW: [(b2 - b1)/(2*b2), (b2 + b1)/(2*b2)]
      sqrt(h): [1/(2*(b1 + b2)), -1/(2*(b1 + b2))]

srk-s4:
  summary: Two stages with ΔZ, for paths under additive noise
  class: additive
  paper: [wang, "(4.4)"]
  tableau:
    parameters: { beta1: 0, beta2: 1, b: 0 }
    A: [[1/3, 0], [2/3, 1/6]]
    B: { dZ/h: [[3/2, 0], [b, -b]] }
    noiseC: [1 + (beta1 - 1)/beta2, 1 + beta1/beta2]
    alpha: [2/3, 1/3]
    beta: { dW: [beta1, 1 - beta1], dZ/h: [beta2, -beta2] }

ssrk:
  summary: Two diagonally implicit stages, for paths under additive noise
  class: additive
  paper: [zhou, "table 6"]
  tableau: &ssrk
    parameters: { a: 1/2 }
    A: [[a/2, 0], [a, (1 - a)/2]]
    B:
      dW: [[-sqrt(2*(1 - a)/(3*a)), 0], [sqrt(2*a/(3*(1 - a))), 0]]
      dZ/h: [[1 + sqrt(3*(1 - a)/(2*a)), 0], [1 - sqrt(3*a/(2*(1 - a))), 0]]
    noiseC: [0, 1]
    alpha: [a, 1 - a]
    beta: { dW: [0, 1], dZ/h: [1, -1] }

ssrk-b:
  summary: The family around ssrk; by default an oscillator's mean energy grows exactly
  class: additive
  paper: [zhou, "table 7"]
  tableau:
    <<: *ssrk
    parameters: { a: 1/2, b: (sqrt(6) - 2)/6 }
    B:
      dW: [[b, 0], [a*b/(a - 1), 0]]
      dZ/h:
        - [1 - (3*b + sqrt(2/a - 2 - 3*b^2))/2, 0]
        - [1 + a*(3*b + sqrt(2/a - 2 - 3*b^2))/(2*(1 - a)), 0]

srk-explicit:
  summary: The explicit counterpart of ssrk
  class: additive
  paper: [zhou, "table 3"]
  tableau:
    <<: *ssrk
    A: [[0, 0], [1/(2 - 2*a), 0]]
