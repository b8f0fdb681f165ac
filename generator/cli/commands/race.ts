import {
  brief,
  describeScheme,
  describeSeconds,
  describeTime,
} from "../../analysis/measure/wording.js";
import { entrantsFor, recommended } from "../../analysis/measure/work-precision/candidates.js";
import { race, type Run } from "../../analysis/measure/work-precision/work-precision.js";
import { describeOrder } from "../../emit/wording.js";
import { studying, type StudyFlags } from "../study.js";
import { DONE, FAILED, say, table } from "../terminal/messages.js";

export interface RaceFlags extends StudyFlags {
  tolerance: number;
  until: number;
}

const WINNERS_CARE = 20;

function rowOf({ subject, finish, fault }: Run): string[] {
  const { order, preserves } = subject.scheme;
  const figures = finish
    ? [`${brief(finish.step)}${finish.isExtrapolated ? "*" : ""}`, describeSeconds(finish.seconds)]
    : ["", ""];
  return [
    describeScheme(subject),
    ...figures,
    describeOrder(order),
    fault ?? (preserves.join(", ") || "nothing"),
  ];
}

function describe(
  runs: readonly Run[],
  best: Run | undefined,
  { tolerance, until }: RaceFlags,
): string {
  const isRandom = runs.some(({ subject }) => subject.scheme.model.noises > 0);
  const remarks = [
    runs.some(({ finish }) => finish?.isExtrapolated) && "* Extrapolated from longer steps.",
    best?.finish &&
      `Use ${describeScheme(best.subject)} with a step of ${brief(best.finish.step)}${best.finish.isExtrapolated ? "*" : ""}.`,
    best &&
      best !== runs[0] &&
      `${describeScheme(runs[0].subject)} is faster over this span, but keeps no structure.`,
  ];
  return [
    `For ${isRandom ? "a root-mean-square" : "an"} error of ${brief(tolerance)} in the state at t = ${describeTime(until)}:`,
    table([["scheme", "step", "time a path", "order", "preserves"], ...runs.map(rowOf)]),
    remarks.filter(Boolean).join("\n"),
  ].join("\n\n");
}

function dataOf({ subject: { scheme, derived }, finish, fault }: Run) {
  const { name, method, order, preserves } = scheme;
  const { step, seconds, isExtrapolated } = finish ?? {};
  return {
    scheme: name,
    method,
    options: derived.options,
    order,
    preserves,
    step,
    seconds,
    isExtrapolated,
    fault,
  };
}

export async function raceCommand(file: string, flags: RaceFlags): Promise<number> {
  const { runs, best } = await studying(file, flags, async (study, first) => {
    const raced = await race(study, first, entrantsFor(study), flags);
    const winner = recommended(raced);
    if (!winner || !study.isRandom) return { runs: raced, best: winner };
    // A few paths can make most of a mean square, so the winner's step is found again on many more.
    const [again] = await race(study, first, [() => winner.subject], {
      ...flags,
      care: WINNERS_CARE,
    });
    return {
      runs: raced.map((run) => (run === winner ? again : run)),
      best: again.finish && again,
    };
  });
  console.log(
    flags.json
      ? JSON.stringify({ recommended: best ? dataOf(best) : null, candidates: runs.map(dataOf) })
      : describe(runs, best, flags),
  );
  if (best) return DONE;
  say(
    "error: No scheme reaches the tolerance. If paths part quickly in this model, try a shorter --until.",
  );
  return FAILED;
}
