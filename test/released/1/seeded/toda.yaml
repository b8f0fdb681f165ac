matrix: L[1:3, 1:3]
algebra: symmetric
boundary: zero
lax: { toda: x }
initial: { "L[i,i]": i, "L[i,i+1]": 1, "L[i+1,i]": 1 }
schemes: { midpoint: isospectral-midpoint, exact: qr-flow }
