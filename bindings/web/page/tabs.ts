// The tabs below the questions.

import { byId } from "./dom";

const NAMES = ["answer", "plan", "formula"] as const;
type Name = (typeof NAMES)[number];

const tab = (name: Name) => byId(`${name}-tab`, HTMLButtonElement);

export class Tabs {
  selected: Name = "answer";
  onSelect: (() => void) | undefined;

  constructor() {
    for (const name of NAMES) tab(name).onclick = () => this.select(name);
  }

  select(chosen: Name): void {
    this.selected = chosen;
    for (const name of NAMES) {
      tab(name).setAttribute("aria-selected", String(name === chosen));
      byId(`${name}-panel`, HTMLElement).hidden = name !== chosen;
    }
    this.onSelect?.();
  }

  enable(name: Name, isEnabled: boolean): void {
    tab(name).disabled = !isEnabled;
    if (!isEnabled && this.selected === name) this.select("answer");
  }
}
