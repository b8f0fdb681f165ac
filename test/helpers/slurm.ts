import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { scratch } from "./command.js";

/**
 * Puts scripts in place of Slurm's commands for one test. They run no job. The queue is what
 * `setQueue` last gave, and sbatch numbers its jobs from 1. Like the real one, it prints nothing if it
 * is quiet, and adds the cluster to the id if it was given some: it chooses the last.
 */
export function mockSlurm({ maxArraySize = 1001 } = {}) {
  const folder = scratch({ calls: "", queue: "" });
  const answers = {
    scontrol: `echo MaxArraySize = ${maxArraySize}`,
    squeue: `cat '${folder}/queue'`,
    sbatch: `clusters=$SBATCH_CLUSTERS
      for word; do case $word in --quiet | -Q*) exit ;; --clusters=*) clusters=\${word#*=} ;; esac; done
      echo "$(grep -c ^sbatch '${folder}/calls')\${clusters:+;}\${clusters##*,}"`,
    scancel: "",
  };
  for (const [command, answer] of Object.entries(answers)) {
    const script = `#!/bin/sh\necho ${command} "$@" >> '${folder}/calls'\n${answer}\n`;
    writeFileSync(join(folder, command), script, { mode: 0o755 });
  }
  vi.stubEnv("PATH", `${folder}${delimiter}${process.env.PATH}`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
  });

  const calls = () => readFileSync(join(folder, "calls"), "utf8").split("\n");
  return {
    callsOf: (command) => calls().filter((call) => call.startsWith(`${command} `)),
    setQueue: (rows) => writeFileSync(join(folder, "queue"), rows.join("\n")),
  };
}
