/** The model that asks for the rotation nearest to M. */
export const procrustes = (M) => ({
  data: { M },
  coordinates: `X[1:${M.length}, 1:${M.length}]`,
  group: "SO",
  minimize: "dot(M - X, M - X)",
  initial: { X: "identity" },
});
