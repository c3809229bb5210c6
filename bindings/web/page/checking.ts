// Checks the task as it is typed, and lists what is found.

import { byId, count, element, prose } from "./dom";
import { type Finding, isError, type News } from "./messages";
import { run } from "./planner";
import type { Snapshot, Task } from "./task";

const PAUSE_MS = 300;
/** The lints ground the task, which for a huge one is not worth the memory that each pause would take. */
const LINTING_MS = 5000;

export function listFindings(findings: Finding[], snapshot: Snapshot): HTMLElement[] {
  return findings.map((finding) => {
    const item = element("li", finding.severity, element("b", "", `${finding.severity}: `));
    item.append(...snapshot.cite(finding));
    if (finding.help) item.append(element("div", "help", ...prose(finding.help)));
    item.append(...finding.related.map((remark) => element("div", "help", ...snapshot.cite(remark))));
    return item;
  });
}

export function checkWhileTyping(task: Task): void {
  const [verdict, list] = [byId("verdict", HTMLElement), byId("findings", HTMLElement)];
  let current = new AbortController();

  function show(findings: Finding[], snapshot: Snapshot): void {
    const errors = findings.filter(isError).length;
    const warnings = findings.length - errors;
    const parts = [errors ? count(errors, "error") : "No errors", warnings ? count(warnings, "warning") : ""];
    verdict.textContent = parts.filter(Boolean).join(", ");
    verdict.className = errors ? "error" : warnings ? "warning" : "clean";
    list.replaceChildren(...listFindings(findings, snapshot));
    task.underline(findings);
  }

  function check(controller: AbortController): void {
    const snapshot = task.snapshot();
    let found: Finding[] = [];
    const hear = (news: News) => {
      if (news.kind === "findings") {
        found = news.findings;
        setTimeout(() => controller.abort(), LINTING_MS);
      } else if (news.kind === "failure") {
        found.push({ severity: "error", text: news.message, place: null, help: null, related: [] });
      }
      show(found, snapshot);
    };
    void run({ kind: "check", ...snapshot.texts }, hear, controller.signal);
  }

  task.on(["load"], () => list.replaceChildren());
  task.on(["load", "edit"], () => {
    current.abort();
    const controller = (current = new AbortController());
    [verdict.textContent, verdict.className] = ["Checking…", ""];
    setTimeout(() => controller.signal.aborted || check(controller), PAUSE_MS);
  });
}
