/** Where each path of a run starts: from the model's initial values, the caller's, and chance. */
import { workspaceFor } from "../engines/workspace.js";
import { OptionError, withDetail } from "../errors.js";
import { nameAt, spanOf, stateList } from "../interface/name-list.js";
import type { Model, Names, Scheme, Workspace } from "../interface/scheme.js";
import { KeyedRandom, PURPOSES } from "../noise/keyed.js";
import { determinantSign } from "../solve/dense.js";
import { tangentAppender } from "../tangents/start.js";
import { projectStart, solverWithRegularityTests } from "./manifold.js";
import { entriesOfOption, isList, requireFinite, unknownNameError } from "./option-checks.js";
import { parametersOf } from "./parameters.js";

export interface StartOptions<N extends Names = Names> {
  /** Values in place of the model's own. */
  parameters?: { [K in N["parameter"]]?: number } & EmptyIfNever<N["parameter"]>;
  /** Arrays in place of the model's data: a list, or a list of rows. */
  data?: { [K in DataNames<N>]?: Numbers } & EmptyIfNever<DataNames<N>>;
  /** Replaces initial values: single entries, or whole arrays. */
  initial?: InitialValues<N>;
}

type Numbers = ArrayLike<number> | ArrayLike<ArrayLike<number>>;

type DataNames<N extends Names> = "data" extends keyof N ? NonNullable<N["data"]> : never;

type VelocityNames<N extends Names> = "velocity" extends keyof N
  ? NonNullable<N["velocity"]>
  : never;

/**
 * Forbids every key where a model has no such names. An object type with no keys would accept any.
 */
type EmptyIfNever<K> = [K] extends [never] ? Record<string, never> : unknown;

type InitialValues<N extends Names> = string extends N["state"]
  ? Record<string, number | Numbers>
  : { [K in N["state"]]?: number } & { [K in N["array"] | VelocityNames<N>]?: number | Numbers };

export interface Start {
  /** The parameters, and then the entries of each data array. */
  readonly parameters: Float64Array;
  readonly initial: Float64Array;
  readonly warnings: string[];
}

/** A column of initial values for each of some variables. Path k starts from row k. */
export type StartTable<N extends Names = Names> = {
  [K in N["state"] | VelocityNames<N>]?: ArrayLike<number>;
};

/** One column of a `StartTable`, and the position of its variable among those that may be given. */
interface Column {
  readonly position: number;
  readonly values: Float64Array;
}

/** The start of each path. Its methods throw an `OptionError` if the scheme cannot start there. */
export class Starts {
  /** The parameters, and then the entries of each data array. */
  readonly parameters: Float64Array;
  /** The rows of the table, if there is one. Further paths go through them again. */
  readonly rows?: number;
  /** Whether paths start apart. */
  readonly vary: boolean;

  private readonly workspace: Workspace;
  private readonly initialiser: { initialise(): void };
  /** The values that the caller gives, with NaN in the other entries. Empty if nothing needs it. */
  private readonly given: Float64Array;
  private readonly columns: Column[];
  private readonly random: KeyedRandom;
  private readonly withTangents?: (state: Float64Array) => Float64Array;
  private checker?: { check(): number };

  constructor(
    private readonly scheme: Scheme,
    options: { parameters?: object; data?: object; initial?: object; starts?: object },
    private readonly time: number,
    seed = 0,
  ) {
    const { model } = scheme;
    const layout = { state: model.given ?? model.state };
    this.parameters = parametersOf(model, options.parameters, options.data);
    const changes = entriesOfOption(options.initial, '"initial"');
    const isAnyGiven = changes.length > 0 || options.starts !== undefined;
    const isRead = isAnyGiven || model.given !== undefined || scheme.tangents !== undefined;
    this.given = new Float64Array(isRead ? stateList(layout).length : 0).fill(NaN);
    for (const [name, value] of changes) replaceInitialValues(this.given, layout, name, value);
    this.columns = columnsOf(layout, options.starts);
    const [twice] = changes.find(([name]) => Object.hasOwn(options.starts ?? {}, name)) ?? [];
    if (twice)
      throw new OptionError(
        `The starts already give ${twice}, so setting it would change nothing.`,
      );
    this.rows = this.columns.at(0)?.values.length;
    this.vary = model.draws !== undefined || this.rows !== undefined;
    this.random = new KeyedRandom(seed, PURPOSES.start);

    const draws = (model.draws ?? []).reduce((sum, { count }) => sum + count, 0);
    this.workspace = {
      ...workspaceFor(model, this.parameters),
      memory: this.given,
      noise: new Float64Array(draws),
    };
    this.workspace.clock[0] = time;
    this.initialiser = model.prepareInitial(this.workspace);
    this.withTangents = tangentAppender(scheme, this.workspace);
  }

  /** `row` is what an engine is given: the state, and then whatever the scheme's memory starts with. */
  of(path: number): Start & { readonly row: Float64Array } {
    try {
      const { scheme, parameters } = this;
      const initial = this.stateOf(path);
      const warnings = projectStart(scheme.model, parameters, initial, this.time);
      this.check(initial);
      return { parameters, initial, warnings, row: this.withTangents?.(initial) ?? initial };
    } catch (error) {
      if (!this.vary || !(error instanceof OptionError)) throw error;
      throw new OptionError(`At the start of path ${path}: ${error.message}`);
    }
  }

  private stateOf(path: number): Float64Array {
    const { given, rows = 1 } = this;
    const { model } = this.scheme;
    for (const { position, values } of this.columns) given[position] = values[(path - 1) % rows];
    this.draw(path);
    this.initialiser.initialise();
    // A start that all paths share needs no copy of its own.
    const state = this.vary ? this.workspace.state.slice() : this.workspace.state;
    for (let k = 0; k < state.length; k++) {
      if (!model.given && k < given.length && !Number.isNaN(given[k])) state[k] = given[k];
      if (Number.isFinite(state[k])) continue;
      requireFinite(state[k], `With these parameters, the initial ${nameAt(stateList(model), k)}`);
    }
    return state;
  }

  private draw(path: number): void {
    const { random } = this;
    const { noise } = this.workspace;
    random.moveTo(path);
    let at = 0;
    for (const { law, count } of this.scheme.model.draws ?? []) {
      for (let k = 0; k < count; k++)
        noise[at++] = law === "normal" ? random.normal() : random.uniform();
    }
  }

  /** Lets the scheme refuse these parameters or this initial state. */
  private check(initial: Float64Array): void {
    const { scheme, workspace } = this;
    workspace.state.set(initial);
    // The tests of a manifold count their calls, so those are prepared anew.
    if (scheme.model.manifold) this.checker = undefined;
    this.checker ??= scheme.prepareCheck?.({
      ...workspace,
      newton: solverWithRegularityTests(scheme.model),
    });
    const refusal = scheme.refusals?.[(this.checker?.check() ?? 0) - 1];
    if (refusal) {
      throw new OptionError(
        `${scheme.name} cannot start: ${withDetail(refusal, workspace.detail[0])}.`,
      );
    }
    if (
      scheme.optimiser?.isRotation &&
      determinantSign(initial, scheme.model.state[0].shape[0]) < 0
    ) {
      throw new OptionError(
        `${scheme.name} cannot start: the start is a reflection, not a rotation.`,
      );
    }
  }
}

function columnsOf(layout: Pick<Model, "state">, table?: object): Column[] {
  if (table === undefined) return [];
  const written = Array.isArray(table) ? [] : entriesOfOption(table, '"starts"');
  const columns = written.map(([name, column]) => {
    const span = spanOf(layout.state, name);
    if (!span?.isEntry) throw unknownNameError(name, "variable", stateList(layout));
    const values = isList(column) ? column : [];
    return {
      position: span.first,
      values: Float64Array.from(values, (x) => requireFinite(x, `Each start of ${name}`)),
    };
  });
  const rows = columns.at(0)?.values.length;
  if (rows && columns.every(({ values }) => values.length === rows)) return columns;
  throw new OptionError(
    '"starts" must be columns of one length, such as { q: [1, 2], p: [0, 1] }.',
  );
}

/** A key names one entry, a row or a whole array. The last two take a list, a list of rows, or one number. */
function replaceInitialValues(
  state: Float64Array,
  layout: Pick<Model, "state">,
  name: string,
  value: unknown,
): void {
  const names = stateList(layout);
  const span = spanOf(layout.state, name);
  if (!span) throw unknownNameError(name, "variable", names);
  const { first, count } = span;
  const values = isList(value) ? flattenRows(value) : undefined;
  if (values && values.length !== count) {
    throw new OptionError(`"${name}" needs ${count} values, not ${values.length}.`);
  }
  for (let k = 0; k < count; k++) {
    const x = values ? values[k] : value;
    const isFinite = typeof x === "number" && Number.isFinite(x);
    state[first + k] = isFinite ? x : requireFinite(x, `The initial ${nameAt(names, first + k)}`);
  }
}

function flattenRows(list: ArrayLike<unknown>): ArrayLike<unknown> {
  if (ArrayBuffer.isView(list)) return list;
  const items = Array.from(list);
  if (!items.some(isList)) return items;
  return items.flatMap((item) => (isList(item) ? Array.from(item) : [item]));
}
