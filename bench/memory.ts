/** The command's peak memory for a long run, as a ratio to that for a shorter one. */
import { join } from "node:path";
import { BUILD, COMMAND, execute, show } from "./tools.js";

/** A module that makes the process print its peak memory as it exits. */
const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

function peakMemory(options: string): number {
  const run = `run models/synchrotron.yaml --step 0.01 --seed 1 --json ${options}`.split(" ");
  const { stdout } = execute(process.execPath, ["--import", REPORT_PEAK, COMMAND, ...run]);
  return Number(stdout.trim().split("\n").at(-1));
}

export function memory(): void {
  console.log("Peak memory");
  const out = `--every 10 --out ${join(BUILD, "path.npy")}`;
  const rows = `--out-paths ${join(BUILD, "paths.npy")}`;
  const comparisons = [
    {
      what: "3·10^7 paths against 10^6",
      short: "--threads 2 --until 0.1 --paths 1e6",
      long: "--threads 2 --until 0.1 --paths 3e7",
    },
    {
      what: "an ensemble of 10^7 steps against 10^4",
      short: "--threads 2 --paths 32 --until 1e2",
      long: "--threads 2 --paths 32 --until 1e5",
    },
    {
      what: "a written path of 3·10^7 steps against 10^6",
      short: `--until 1e4 ${out}`,
      long: `--until 3e5 ${out}`,
    },
    {
      what: "rows of 10^7 paths against 10^6",
      short: `--threads 2 --until 0.1 --paths 1e6 ${rows}`,
      long: `--threads 2 --until 0.1 --paths 1e7 ${rows}`,
    },
  ];
  for (const { what, short, long } of comparisons) {
    show(what, peakMemory(long) / peakMemory(short), "times", { most: 1.2 });
  }
}
