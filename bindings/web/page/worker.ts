// Does one job. The page then ends the worker, which is the only way to give WebAssembly's memory back.

import * as mplan from "mplan-wasm";
import type { Ending, Job } from "./messages";

function work(job: Job): void {
  switch (job.kind) {
    case "check":
      return mplan.check(job.domain, job.problem);
    case "any":
      return mplan.anyPlan(job.domain, job.problem);
    case "fewest":
      return mplan.fewestSteps(job.domain, job.problem, job.horizon);
    case "best":
      return mplan.bestPlan(job.domain, job.problem);
    case "translate":
      return mplan.translate(job.domain, job.problem, job.horizon);
    case "decode":
      return mplan.decode(job.name, job.bytes);
  }
}

/** A panic has been reported by the time it traps, so the trap that is left is a failed allocation. */
function causeOf(error: unknown): string {
  const text = String(error);
  if (/call stack|recursion/i.test(text)) {
    return "the task is nested too deeply for this browser; the mplan command can go deeper";
  }
  return /unreachable|out of memory/i.test(text) ? "out of memory; the mplan command can use more" : text;
}

onmessage = ({ data }: MessageEvent<{ module: WebAssembly.Module; job: Job }>) => {
  let ending: Ending = { kind: "done" };
  try {
    mplan.initSync({ module: data.module });
    work(data.job);
  } catch (error) {
    ending = { kind: "crash", message: causeOf(error) };
  }
  postMessage(JSON.stringify(ending));
};
