/** Reads a user's options for sbatch. */
import { OptionError } from "../../../runtime/errors.js";
import { UsageError } from "../../support/usage-errors.js";

export interface SbatchOptions {
  /** The clusters among which sbatch may choose, with commas between. By default the local one. */
  readonly clusters?: string;
  /** The options that are passed on as they are. */
  readonly others: readonly string[];
}

/** The options of sbatch that would upset the arrays, their folder or their ids. */
const RESERVED_OPTIONS = ["--array", "--wrap", "--chdir", "--test-only"];
const RESERVED_LETTERS = /^-[aD]/;

/** Letters that take no value may share a hyphen with one that matters here, as in -HQ. */
const JOINED_LETTERS = /^-(?=[HOsvW]*[QaDM])([HOQsvW])(.+)$/;

/** With this option sbatch would print no job id. Nothing else that it prints is shown anyway. */
const QUIET = /^(-Q|--qu(i(et?)?)?)$/;

const CLUSTERS = /^(?:-M|--clusters?(?:=|$))(.*)$/;

function separated(option: string): string[] {
  const [, letter, rest] = JOINED_LETTERS.exec(option) ?? [];
  return letter ? [`-${letter}`, ...separated(`-${rest}`)] : [option];
}

/** sbatch takes any start of a long option's name for the whole name. */
function isReserved(option: string): boolean {
  const [name] = option.split("=");
  const isAbbreviation = name.length > 2 && RESERVED_OPTIONS.some((full) => full.startsWith(name));
  return isAbbreviation || RESERVED_LETTERS.test(option);
}

/** Refuses the options that cannot be passed on. */
function check(options: readonly string[]): void {
  if (!Array.isArray(options) || options.some((option) => typeof option !== "string")) {
    throw new OptionError('"sbatch" must be a list of strings, such as ["--time=10"].');
  }
  const reserved = options.flatMap(separated).find(isReserved);
  if (reserved) {
    throw new OptionError(
      `The option ${reserved} of sbatch cannot be passed on: submit needs its own arrays, folder and job ids.`,
    );
  }
  if (options.length > 0 && !options[0].startsWith("-")) {
    const cause = `"${options[0]}" is no option of sbatch.`;
    throw new UsageError(
      `${cause} Those follow --, as in: -- --time=10.`,
      `${cause} Write them as in: sbatch: ["--time=10"].`,
    );
  }
}

export function readSbatchOptions(options: readonly string[]): SbatchOptions {
  check(options);
  const words = options.flatMap(separated).filter((word) => !QUIET.test(word));
  // As in sbatch itself, an option overrides these variables.
  let clusters = process.env.SLURM_CLUSTERS || process.env.SBATCH_CLUSTERS || undefined;
  const others: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const value = CLUSTERS.exec(word)?.[1];
    if (value === undefined) {
      others.push(word);
      continue;
    }
    clusters = value || words.shift();
    if (!clusters || clusters.startsWith("-")) {
      throw new OptionError(`The option ${word} of sbatch needs the name of a cluster.`);
    }
  }
  return { clusters, others };
}
