// The tab with the LCNF of the task. It follows the editors while it is open.

import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { byId, count, download, messageOf } from "./dom";
import { colours, lcnf } from "./languages";
import { runForText } from "./planner";
import type { Tabs } from "./tabs";
import type { Task } from "./task";

const PAUSE_MS = 300;
const MOST_SHOWN_CHARACTERS = 5_000_000;
/** The formula for a long plan is huge, so it has to be asked for. */
const MOST_SUGGESTED_STEPS = 20;

const extensions = [
  [lcnf, colours, lineNumbers(), keymap.of(searchKeymap), EditorState.readOnly.of(true)],
  EditorView.contentAttributes.of({ "aria-label": "LCNF" }),
];

export class Formula {
  private readonly view = new EditorView({ parent: byId("formula", HTMLElement), extensions });
  private readonly steps = byId("formula-steps", HTMLInputElement);
  private current = new AbortController();

  constructor(
    private readonly task: Task,
    private readonly tabs: Tabs,
  ) {
    tabs.onSelect = () => this.refresh(0);
    this.steps.oninput = () => this.refresh(PAUSE_MS);
    task.on(["load", "edit"], () => this.refresh(PAUSE_MS));
  }

  suggest(steps: number): void {
    this.steps.valueAsNumber = Math.min(steps, MOST_SUGGESTED_STEPS);
  }

  private refresh(pause: number): void {
    this.current.abort();
    if (this.tabs.selected !== "formula") return;
    const { signal } = (this.current = new AbortController());
    if (!this.steps.checkValidity()) return this.show("", this.steps.validationMessage);
    this.show("", "Translating…");
    setTimeout(() => void this.translate(signal), pause);
  }

  private async translate(signal: AbortSignal): Promise<void> {
    try {
      const job = { kind: "translate", horizon: this.steps.valueAsNumber, ...this.task.texts } as const;
      const text = await runForText(job, signal);
      const size = count(Math.ceil(text.length / 1000), "kilobyte");
      const isCut = text.length > MOST_SHOWN_CHARACTERS;
      if (!signal.aborted) this.show(text, isCut ? `${size}; download it to see the end` : size);
    } catch (error) {
      if (!signal.aborted) this.show("", `No formula: ${messageOf(error)}`);
    }
  }

  private show(text: string, status: string): void {
    this.view.setState(EditorState.create({ doc: text.slice(0, MOST_SHOWN_CHARACTERS), extensions }));
    byId("formula-status", HTMLElement).textContent = status;
    const save = byId("save-formula", HTMLButtonElement);
    save.disabled = !text;
    save.onclick = () => download("formula.lcnf", text);
  }
}
