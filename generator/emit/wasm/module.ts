/** A scheme's programs as one WebAssembly module, and the map of its memory. */
import loadWabt from "wabt";
import { LAYERS } from "../../../runtime/noise/ziggurat.js";
import type { SimdLayout } from "../../../runtime/interface/scheme.js";
import {
  buffersOf,
  routinesOf,
  shapeOfSolver,
  type Buffer,
  type Program,
  type Routine,
} from "../../kernel/program/program.js";
import { weightOf } from "../../kernel/passes/tidy.js";
import { render } from "../templates.js";
import { WasmFunction } from "./function.js";
import { Memory } from "./memory.js";
import { writeDraw } from "./normals.js";
import { callOf, RoutinePrinter, type Linkage } from "./printer.js";

export interface Dimensions {
  readonly parameters: number;
  readonly state: number;
  readonly observed: number;
  readonly integrals: number;
  readonly diagnostics: number;
}

export type SimdModule = SimdLayout & { readonly wasm: string };

/** Beyond this, functions written in line would keep V8 compiling for minutes. */
const HEAVIEST_INLINED = 100_000;

/** A short step runs several vectors at once. A long one has parallel work enough of its own. */
function widthFor(step: Program): number {
  const hot = routinesOf(step).filter(({ isCold }) => !isCold);
  const weight = hot.reduce((sum, { body }) => sum + weightOf(body), 0);
  const entries = buffersOf(step).reduce(
    (sum, { length, within }) => sum + (within ? 0 : length),
    0,
  );
  if (step.solvers.some(({ routine }) => !routine.isCold) || entries > 2000) return 1;
  return weight < 600 ? 4 : weight < 2000 ? 2 : 1;
}

function layOut(memory: Memory, programs: readonly Program[], sizes: Dimensions) {
  const stride = memory.strideOf({ isUniform: false });
  const quantityBytes = stride * (sizes.state + sizes.observed);
  const places = {
    quantities: memory.reserve(quantityBytes, "state"),
    sums: memory.reserve(quantityBytes),
    noise: memory.reserve(stride * sizes.integrals, "noise"),
    diagnostics: memory.reserve(stride * sizes.diagnostics, "diagnostics"),
    streams: memory.reserve(4 * stride),
    words: memory.reserve(stride),
    layers: memory.reserve(8 * (LAYERS + 1)),
    parameters: memory.reserve(8 * sizes.parameters, "parameters"),
    clock: memory.reserve(8, "clock"),
    detail: memory.reserve(stride, "detail"),
  };
  const [size, runSize] = programs.map((program) => memory.reserve(8, program.size));
  memory.alias("observed", places.quantities + stride * sizes.state);
  for (const program of programs) {
    for (const item of program.setup) if (item.op === "let") memory.reserve(8, item.local);
    for (const buffer of buffersOf(program)) memory.addressOf(buffer);
  }
  return { places, size, runSize, quantityBytes };
}

function moduleText(step: Program, observer: Program, sizes: Dimensions) {
  const programs = [step, observer];
  const width = widthFor(step);
  const memory = new Memory(2 * width);
  const { places, size, runSize, quantityBytes } = layOut(memory, programs, sizes);

  const routines = programs.flatMap(routinesOf);
  const entries = programs.flatMap((program) => program.entries);
  const allSolvers = programs.flatMap((program) => program.solvers);
  const linkage: Linkage = {
    nameOf: (routine) =>
      entries.includes(routine) ? routine.name : `helper${routines.indexOf(routine)}`,
    indexOf: (solver) => allSolvers.indexOf(solver),
    inlines: routines.reduce((sum, { body }) => sum + weightOf(body), 0) < HEAVIEST_INLINED,
  };
  const library = new Map<string, number>();
  const print = (
    name: string,
    vectors: number,
    { body, isCold }: Pick<Routine, "body" | "isCold">,
  ) => {
    const f = new WasmFunction(name, isCold ? "(param $pair i32)" : "", vectors, memory, library);
    new RoutinePrinter(f, linkage, isCold).block(body);
    return f;
  };
  const draw = new WasmFunction(
    "draw",
    "(param $at i32) (param $count i32)",
    width,
    memory,
    library,
  );
  writeDraw(draw, places);
  const setups = programs.map((program, k) => print(`setup${k}`, 1, { body: program.setup }));
  const functions = routines.map((routine) =>
    print(linkage.nameOf(routine), routine.isCold ? 1 : width, routine),
  );

  const text = render("kernel.wat", {
    ...{ ...places, size, runSize, quantityBytes, pages: memory.pages, constants: memory.pool },
    functions: [draw, ...setups, ...functions].map((f) => f.text),
    exported: entries.map(({ name }) => name).filter((name) => !["step", "sample"].includes(name)),
    setups: setups.map(({ name }) => name),
    solvers: allSolvers.map(({ routine }) => callOf(routine, linkage)),
    libraryFunctions: [...library].map(([name, arity]) => ({
      name,
      arguments: [0, 1].slice(0, arity),
    })),
  });

  const inDoubles = <K extends string>(bytes: Record<K, number>) =>
    mapValues(bytes, (address) => address / 8);
  const solvers = allSolvers.map((solver) => ({
    ...shapeOfSolver(solver),
    failure: solver.failure,
    ...inDoubles(mapValues(solver.buffers, (buffer: Buffer) => memory.addressOf(buffer))),
  }));
  return { text, layout: { lanes: memory.lanes, ...inDoubles(places), solvers } };
}

function mapValues<K extends string, T>(record: Partial<Record<K, T>>, map: (value: T) => number) {
  const entries = Object.entries(record) as [K, T][];
  return Object.fromEntries(entries.map(([key, value]) => [key, map(value)])) as Record<K, number>;
}

let assembler: ReturnType<typeof loadWabt> | undefined;

export async function emitSimd(
  step: Program,
  observer: Program,
  sizes: Dimensions,
): Promise<SimdModule> {
  const { text, layout } = moduleText(step, observer, sizes);
  const parsed = (await (assembler ??= loadWabt())).parseWat("kernel.wat", text, { simd: true });
  try {
    return {
      ...layout,
      wasm: globalThis.Buffer.from(parsed.toBinary({}).buffer).toString("base64"),
    };
  } finally {
    parsed.destroy();
  }
}
