// What a search found: the report and the plan, or why there is none.

import { listFindings } from "./checking";
import { byId, download, element } from "./dom";
import type { Formula } from "./formula";
import type { Failure, NoPlan, Plan, Remark } from "./messages";
import type { Tabs } from "./tabs";
import { sameTexts, type Snapshot, type Task } from "./task";

/** Added to the report, whose frame the page may not look into. Its title and summary are on the page already. */
const EMBEDDING = `<style>header { display: none } body { max-width: none; padding: 0 0 1rem }</style>
<script>new ResizeObserver(() => parent.postMessage(document.documentElement.offsetHeight, "*"))
  .observe(document.documentElement)</script>`;

const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

function listReasons(reasons: Remark[], snapshot: Snapshot): HTMLElement {
  const lines = reasons.map((reason) => {
    const text = reason.text.replace(/^- /, "");
    return element("li", text === reason.text ? "" : "member", ...snapshot.cite({ ...reason, text }));
  });
  return element("ul", "reasons", ...lines);
}

export class Answer {
  private readonly headline = byId("headline", HTMLElement);
  private readonly details = byId("details", HTMLElement);
  private readonly planText = byId("plan-text", HTMLElement);
  private about: Snapshot | undefined;

  constructor(
    private readonly task: Task,
    private readonly tabs: Tabs,
    private readonly formula: Formula,
  ) {
    task.on(["load"], () => this.clear("Ask one of the three questions."));
    task.on(["edit"], () => this.markIfStale());
    addEventListener("message", ({ source, data }: MessageEvent<unknown>) => {
      const frame = this.details.querySelector("iframe");
      if (frame && source === frame.contentWindow && typeof data === "number" && data > 0) {
        frame.style.height = `${data + 1}px`;
      }
    });
  }

  clear(hint: string): void {
    this.set("hint", hint, [], undefined);
  }

  show(answer: Plan | NoPlan, snapshot: Snapshot, note?: string): void {
    const notes = note ? [element("p", "note", note)] : [];
    if (answer.kind === "no-plan") {
      const reasons = listReasons(answer.reasons, snapshot);
      return this.set("no-plan", capitalized(answer.verdict), [...notes, reasons], snapshot);
    }
    const frame = Object.assign(element("iframe", ""), { title: "Report" });
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = answer.report + EMBEDDING;
    const warnings = element("ul", "findings", ...listFindings(answer.findings, snapshot));
    this.set("plan", answer.summary, [...notes, warnings, frame], snapshot, answer);
    this.formula.suggest(answer.steps);
  }

  showRefusal({ message, findings }: Failure, snapshot: Snapshot): void {
    const list = element("ul", "findings", ...listFindings(findings, snapshot));
    this.set("error", message, [list], snapshot);
  }

  showNothing(cause: string, closest: Remark[], snapshot: Snapshot): void {
    const note = element("p", "note", `${cause} There may or may not be a plan.`);
    this.set("stopped", "No answer", [note, listReasons(closest, snapshot)], snapshot);
  }

  private set(kind: string, headline: string, details: Node[], about: Snapshot | undefined, plan?: Plan): void {
    [this.headline.className, this.headline.textContent, this.about] = [kind, headline, about];
    this.details.replaceChildren(...details);
    this.planText.textContent = plan?.text ?? "";
    byId("downloads", HTMLElement).hidden = !plan;
    this.tabs.enable("plan", plan !== undefined);
    if (plan) {
      byId("save-plan", HTMLButtonElement).onclick = () => download("plan.txt", plan.text);
      byId("save-report", HTMLButtonElement).onclick = () => download("report.html", plan.report);
    }
    if (about) this.tabs.select("answer");
    this.markIfStale();
  }

  private markIfStale(): void {
    byId("stale", HTMLElement).hidden = !this.about || sameTexts(this.about.texts, this.task.texts);
  }
}
