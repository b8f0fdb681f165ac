import type { SingleBar } from "cli-progress";

export interface Progress {
  update(fraction: number, task?: string): void;
  stop(): void;
}

/** A run that ends sooner shows no bar. */
const QUIET_MS = 300;
const RESOLUTION = 10_000;

/** Ctrl-C, or a closed terminal. Stopping in good order lets a half-written output be removed. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => controller.abort());
  return controller.signal;
}

/** A bar on standard error, if that is a terminal. */
export async function progressBar(): Promise<Progress | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { default: library } = await import("cli-progress");
  const format = "{bar} {percentage}% | {eta_formatted} left{task}";
  const options = {
    format,
    clearOnComplete: true,
    gracefulExit: false,
    linewrap: true,
    etaBuffer: 500,
  };
  const began = Date.now();
  let bar: SingleBar | undefined;
  return {
    update(fraction, name) {
      const task = name ? ` | ${name}` : "";
      if (!bar && Date.now() - began > QUIET_MS) {
        bar = new library.SingleBar(options, library.Presets.shades_classic);
        bar.start(RESOLUTION, Math.floor(fraction * RESOLUTION), { task });
      }
      bar?.update(Math.floor(fraction * RESOLUTION), { task });
    },
    stop: () => bar?.stop(),
  };
}
