/** The command's peak memory for a long run, as a ratio to that for a shorter one. */
import { join } from "node:path";
import { BUILD, COMMAND, execute, show } from "./tools.js";

const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

function peakMemory(options: string): number {
  const run = `run models/synchrotron.yaml --step 0.01 --seed 1 --json ${options}`.split(" ");
  const { stdout } = execute(process.execPath, ["--import", REPORT_PEAK, COMMAND, ...run]);
  return Number(stdout.trim().split("\n").at(-1));
}

export function memory(): void {
  console.log("Peak memory");
  const out = `--every 10 --out ${join(BUILD, "path.npy")}`;
  for (const [what, short, long] of [
    [
      "3·10^7 paths against 10^6",
      "--threads 2 --until 0.1 --paths 1e6",
      "--threads 2 --until 0.1 --paths 3e7",
    ],
    [
      "an ensemble of 10^7 steps against 10^4",
      "--threads 2 --paths 32 --until 1e2",
      "--threads 2 --paths 32 --until 1e5",
    ],
    ["a written path of 3·10^7 steps against 10^6", `--until 1e4 ${out}`, `--until 3e5 ${out}`],
  ]) {
    show(what, peakMemory(long) / peakMemory(short), "times", { most: 1.2 });
  }
}
