// The three questions, and the search that answers one.

import type { Answer } from "./answer";
import { byId, count } from "./dom";
import type { News, NoPlan, Plan, Progress, Question, Remark } from "./messages";
import { run } from "./planner";
import type { Task } from "./task";

function describe({ activity, conflicts, states, best, bound }: Progress): string {
  const parts = [
    activity,
    best && `best so far: ${best}`,
    bound && `bound ${bound}`,
    conflicts && count(conflicts, "conflict"),
    states && count(states, "state"),
  ];
  return parts.filter(Boolean).join(" · ");
}

export function useQuestions(task: Task, answer: Answer): void {
  const [status, clock] = [byId("progress", HTMLElement), byId("clock", HTMLElement)];
  const [running, horizon] = [byId("running", HTMLElement), byId("horizon", HTMLInputElement)];
  let current: AbortController | undefined;

  /** Ends the search, and does not show what it had. */
  function abandon(): void {
    current?.abort();
    current = undefined;
    running.hidden = true;
  }

  async function ask(question: Question): Promise<void> {
    abandon();
    const [controller, snapshot, start] = [new AbortController(), task.snapshot(), performance.now()];
    current = controller;
    const heard: { soFar?: Plan | NoPlan; closest: Remark[]; last?: News } = { closest: [] };
    const hear = (news: News) => {
      if (news.kind === "progress") status.textContent = describe(news);
      else if (news.kind === "so-far") heard.soFar = news.answer;
      else if (news.kind === "closest") heard.closest = news.reasons;
      else heard.last = news;
    };
    const elapsed = () => `${((performance.now() - start) / 1000).toFixed(1)} s`;
    const timer = setInterval(() => (clock.textContent = elapsed()), 100);
    [status.textContent, clock.textContent] = ["starting", elapsed()];
    answer.clear("Searching…");
    running.hidden = false;
    // On a phone the questions are at the lower edge, and all that follows would happen out of sight.
    running.scrollIntoView({ block: "nearest" });

    await run({ ...question, ...snapshot.texts }, hear, controller.signal);
    clearInterval(timer);
    if (current !== controller) return;
    abandon();

    const { soFar, closest, last } = heard;
    const failure = last?.kind === "failure" ? last : undefined;
    const cause = failure ? `Stopped: ${failure.message}.` : `Stopped after ${elapsed()}.`;
    if (last?.kind === "plan" || last?.kind === "no-plan") answer.show(last, snapshot);
    else if (soFar?.kind === "plan") answer.show(soFar, snapshot, `${cause} This is the best plan so far.`);
    else if (soFar) answer.show(soFar, snapshot, `${cause} The proof was done, but not its explanation.`);
    else if (failure?.findings.length) answer.showRefusal(failure, snapshot);
    else answer.showNothing(cause, closest, snapshot);
  }

  const questions = {
    any: () => ask({ kind: "any" }),
    best: () => ask({ kind: "best" }),
    fewest: async () => {
      if (!horizon.reportValidity()) return;
      await ask({ kind: "fewest", horizon: horizon.value === "" ? undefined : horizon.valueAsNumber });
    },
  };
  let latest = questions.any;
  for (const [id, question] of Object.entries(questions)) {
    byId(id, HTMLButtonElement).onclick = () => (latest = question)();
  }
  horizon.onkeydown = ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && !ctrlKey && !metaKey) void (latest = questions.fewest)();
  };
  addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) void latest();
  });
  byId("stop", HTMLButtonElement).onclick = () => current?.abort();
  task.on(["load"], abandon);
}
