matrix: L[1:3, 1:3]
algebra: symmetric
boundary: zero
lax: { toda: log(x) }
initial: { "L[i,i]": i + 2, "L[i,i+1]": 1, "L[i+1,i]": 1 }
schemes: { exact: qr-flow }
