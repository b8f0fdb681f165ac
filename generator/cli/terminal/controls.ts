/** Connects a job to the terminal: its notes, Ctrl-C, and a progress bar. */
import type { SingleBar } from "cli-progress";
import type { Controls } from "../../jobs/options.js";
import { printNote } from "./messages.js";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/** A second signal ends the process at once, unless it is this soon: a launcher passes on a copy. */
const REPEATED_SIGNAL_MS = 500;

interface ProgressBar {
  update(fraction: number, task?: string): void;
  stop(): void;
}

/**
 * Controls that print the notes, and turn a signal into an orderly stop, which saves a checkpoint
 * and removes half-written outputs. Signals are caught only from the first report of progress on.
 * Before that there is nothing to clean up, and a handler would have to wait for the derivation.
 */
export function terminalControls(bar?: ProgressBar): Controls {
  const controller = new AbortController();
  let hasStarted = false;
  function stop(signal: NodeJS.Signals): void {
    controller.abort();
    setTimeout(() => process.off(signal, stop), REPEATED_SIGNAL_MS).unref();
  }
  return {
    signal: controller.signal,
    onNote: printNote,
    onProgress(fraction, task) {
      if (!hasStarted) {
        for (const name of STOP_SIGNALS) process.on(name, stop);
        hasStarted = true;
      }
      bar?.update(fraction, task);
    },
  };
}

/** A job that ends sooner shows no bar. */
const BAR_DELAY_MS = 300;

/** The bar counts in whole numbers, up to this one. */
const BAR_TOTAL = 10_000;

const BAR_OPTIONS = {
  format: "{bar} {percentage}% | {eta_formatted} left{task}",
  clearOnComplete: true,
  gracefulExit: false,
  linewrap: true,
  etaBuffer: 500,
};

async function createProgressBar(): Promise<ProgressBar> {
  const { default: cliProgress } = await import("cli-progress");
  let startedAt: number | undefined;
  let bar: SingleBar | undefined;
  return {
    update(fraction, task) {
      startedAt ??= Date.now();
      const value = Math.floor(fraction * BAR_TOTAL);
      const labels = { task: task ? ` | ${task}` : "" };
      if (!bar && Date.now() - startedAt > BAR_DELAY_MS) {
        bar = new cliProgress.SingleBar(BAR_OPTIONS, cliProgress.Presets.shades_classic);
        bar.start(BAR_TOTAL, value, labels);
      }
      bar?.update(value, labels);
    },
    stop: () => bar?.stop(),
  };
}

/** Runs a job with `terminalControls`, and with a bar if standard error is a terminal. */
export async function withProgressBar<T>(job: (controls: Controls) => Promise<T>): Promise<T> {
  const bar = process.stderr.isTTY ? await createProgressBar() : undefined;
  try {
    return await job(terminalControls(bar));
  } finally {
    bar?.stop();
  }
}
