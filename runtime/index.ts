export { ensemble, type EnsembleResult } from "./ensemble/ensemble.js";
export type { EnsembleOptions } from "./ensemble/prepare.js";
export type { ScanResult } from "./plan/scan.js";
export { OptionError, PathError, type Failure } from "./errors.js";
export { integrate, type IntegrateOptions, type PathResult, type Point } from "./integrate.js";
export { arrayOf } from "./interface/records.js";
export { minimize, type MinimizeOptions, type Minimum } from "./minimize/minimize.js";
export { brownianPath, type BrownianOptions } from "./noise/brownian.js";
export type { NoisePath } from "./noise/recorded.js";
export type {
  EventWorkspace,
  Model,
  Names,
  Scheme,
  Stepper,
  Workspace,
} from "./interface/scheme.js";
