// The two editors, as one task.

import { element, prose } from "./dom";
import { Editor } from "./editor";
import type { Finding, Remark, Texts } from "./messages";

/** The task as a job was given it. */
export interface Snapshot {
  texts: Texts;
  /** The text of a remark about it, and a link to its place. */
  cite(remark: Remark): (Node | string)[];
}

export const sameTexts = (one: Texts, other: Texts) =>
  one.domain === other.domain && one.problem === other.problem;

type Change = "edit" | "load";

export class Task {
  private readonly listeners: { changes: Change[]; listener: () => void }[] = [];
  private readonly editors = {
    domain: new Editor("domain", () => this.announce("edit")),
    problem: new Editor("problem", () => this.announce("edit")),
  };

  on(changes: Change[], listener: () => void): void {
    this.listeners.push({ changes, listener });
  }

  private announce(change: Change): void {
    for (const { changes, listener } of this.listeners) if (changes.includes(change)) listener();
  }

  get texts(): Texts {
    return { domain: this.editors.domain.text, problem: this.editors.problem.text };
  }

  load({ domain, problem }: Texts): void {
    this.editors.domain.load(domain);
    this.editors.problem.load(problem);
    this.announce("load");
  }

  underline(findings: Finding[]): void {
    for (const editor of Object.values(this.editors)) editor.underline(findings);
  }

  snapshot(): Snapshot {
    const versions = { domain: this.editors.domain.version(), problem: this.editors.problem.version() };
    const cite = ({ text, place }: Remark) => {
      if (!place) return prose(text);
      const link = element("button", "place", `${place.file}, line ${place.line}`);
      link.onclick = () => versions[place.file].reveal(place);
      return [...prose(text), " ", link];
    };
    return { texts: { domain: versions.domain.text, problem: versions.problem.text }, cite };
  }
}
