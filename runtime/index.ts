export { ensemble, type EnsembleOptions, type EnsembleResult } from "./ensemble/ensemble.js";
export { OptionError, PathError, type Failure } from "./errors.js";
export { integrate, type IntegrateOptions, type PathResult, type Point } from "./integrate.js";
export { minimize, type MinimizeOptions, type Minimum } from "./minimize/minimize.js";
export { brownianPath, type BrownianOptions } from "./noise/brownian.js";
export type { NoisePath } from "./noise/recorded.js";
export type { Model, Names, Scheme, Stepper, Workspace } from "./interface/scheme.js";
