A: [[1/2]]
alpha: [1]
B: [[1/2]]
beta: [1]
