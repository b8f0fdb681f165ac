/** Assembles the files of a model's folder. */
import {
  StructureKind,
  VariableDeclarationKind,
  type ImportDeclarationStructure,
  type SourceFileStructure,
  type VariableStatementStructure,
} from "ts-morph";
import type { Program } from "../../kernel/program/program.js";
import type { CompiledModel, CompiledScheme } from "../../pipeline.js";
import type { WasmModule } from "../wasm/module.js";
import { bannerOf, inert, schemeComment } from "./comments.js";
import { printProgram } from "./printer.js";
import { EmittedProject } from "./project.js";

export interface SchemeWithKernel extends CompiledScheme {
  readonly simd: WasmModule;
}

type Statements = Extract<SourceFileStructure["statements"], unknown[]>;

/** Data as source text, on one line. */
function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `${key}: ${literal(item)}`)
    .join(", ")} }`;
}

/** An object with a line for each field, and for each item of a long list. */
function record(data: object, ...code: string[]): string {
  const fields = Object.entries(data).map(([key, value]) => {
    const line = `${key}: ${literal(value)}`;
    if (line.length <= 96 || !Array.isArray(value)) return line;
    return `${key}: [\n${value.map((item) => `${literal(item)},\n`).join("")}]`;
  });
  return `{\n${[...fields, ...code].map((field) => `${field},\n`).join("")}}`;
}

function importing(
  moduleSpecifier: string,
  names: string[],
  isTypeOnly = false,
): ImportDeclarationStructure {
  return {
    kind: StructureKind.ImportDeclaration,
    moduleSpecifier,
    namedImports: names,
    isTypeOnly,
  };
}

function exported(
  name: string,
  type: string,
  initializer: string,
  doc: string,
): VariableStatementStructure {
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    isExported: true,
    leadingTrivia: "\n\n",
    docs: [doc],
    declarations: [{ name, type, initializer }],
  };
}

function modelModule({ model, data, projection }: CompiledModel): Statements {
  const arrays = data.state.filter(({ shape }) => shape.length > 0);
  const tables = Object.keys(model.written.data ?? {});
  const names = {
    state: data.state.map(({ name, shape }) =>
      shape.length === 0 ? literal(name) : `\`${name}[${shape.map(() => "${number}").join()}]\``,
    ),
    array: arrays.map(({ name }) => literal(name)),
    parameter: data.parameters.map(({ name }) => literal(name)),
    invariant: data.invariants.map(literal),
    observable: data.observables.map(literal),
    ...(tables.length > 0 && { data: tables.map(literal) }),
  };
  const union = (types: string[]) =>
    types.join(types.join().length > 70 ? "\n  | " : " | ") || "never";
  return [
    importing("darboux/runtime", ["Model", "Workspace"], true),
    {
      kind: StructureKind.Interface,
      name: "Names",
      isExported: true,
      docs: ["The model's names, which type the options and the results of a run."],
      properties: Object.entries(names).map(([name, types]) => ({ name, type: union(types) })),
    },
    exported(
      "model",
      "Model<Names>",
      record(
        data,
        "prepareInitial",
        "prepareObserver",
        ...(projection ? ["prepareProjection"] : []),
      ),
      `The model ${inert(data.name)}.`,
    ),
  ];
}

function schemeModule({ model }: CompiledModel, scheme: CompiledScheme, stem: string): Statements {
  const added = scheme.observer && literal(scheme.observer.added);
  const names = added
    ? `Omit<Names, "invariant"> & { invariant: Names["invariant"] | ${added} }`
    : "Names";
  const data = record(
    scheme.data,
    added
      ? `model: { ...model, invariants: [...model.invariants, ${added}], prepareObserver }`
      : "model",
    "prepare",
    ...(scheme.checks ? ["prepareCheck"] : []),
    ...(scheme.optimiser ? ["prepareOptimiser"] : []),
    "simd",
  );
  return [
    importing("darboux/runtime", ["Scheme", "Stepper", "Workspace"], true),
    importing("../model.js", ["model", "type Names"]),
    importing(`./${stem}.simd.js`, ["simd"]),
    exported("scheme", `Scheme<${names}>`, data, schemeComment(model, scheme)),
  ];
}

function kernelModule({ wasm, ...layout }: WasmModule): Statements {
  const data = record(layout, `wasm: \`${wasm.replace(/.{1,100}/g, "\n$&")}\``);
  const doc = "The same step as a WebAssembly SIMD kernel, with its noise and its time loop.";
  return [
    importing("darboux/runtime", ["Scheme"], true),
    exported("simd", 'NonNullable<Scheme["simd"]>', data, doc),
  ];
}

function functionsOf(programs: Readonly<Record<string, Program | undefined>>): string[] {
  return Object.entries(programs).flatMap(([name, program]) =>
    program ? printProgram(program, { name, typed: true }) : [],
  );
}

/** File names that differ even where a file system ignores case, and that Windows allows. */
function stemsOf(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const plain = name.replace(/\W/g, "_").replace(/^(con|prn|aux|nul|com\d|lpt\d)$/i, "$1_");
    let stem = plain;
    for (let count = 2; taken.has(stem.toLowerCase()); count++) stem = `${plain}_${count}`;
    taken.add(stem.toLowerCase());
    return stem;
  });
}

/** The text of each file, by its path in the model's folder. index.ts comes last. */
export function emitModules(
  model: CompiledModel,
  schemes: readonly SchemeWithKernel[],
): Map<string, string> {
  const project = new EmittedProject();
  const add = (path: string, frame: Statements, ...functions: string[]) =>
    project.add(path, bannerOf(path, model.model), frame, functions);
  const stems = stemsOf(schemes.map(({ data }) => data.name));

  add(
    "model.ts",
    modelModule(model),
    ...functionsOf({
      prepareInitial: model.initial,
      prepareObserver: model.observer,
      prepareProjection: model.projection,
    }),
  );
  schemes.forEach((scheme, k) => {
    add(`schemes/${stems[k]}.simd.ts`, kernelModule(scheme.simd));
    const prepare = printProgram(scheme.program, {
      name: "prepare",
      typed: true,
      returns: "Stepper",
    });
    const others = functionsOf({
      prepareCheck: scheme.checks,
      prepareOptimiser: scheme.optimiser,
      prepareObserver: scheme.observer?.program,
    });
    add(`schemes/${stems[k]}.ts`, schemeModule(model, scheme, stems[k]), prepare, ...others);
  });
  add(
    "index.ts",
    schemes.map(({ data }, k) => ({
      kind: StructureKind.ExportDeclaration as const,
      moduleSpecifier: `./schemes/${stems[k]}.js`,
      namedExports: [{ name: "scheme", alias: data.name }],
    })),
  );
  return project.checkedFiles();
}
