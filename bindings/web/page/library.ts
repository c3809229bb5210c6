// The menu of tasks: the examples and the user's drafts. Every edit is saved at once, and opening a task never
// writes over another, so nothing has to be confirmed but deleting. If another tab changes or deletes the draft that
// this one shows, this one keeps a copy.

import { byId, element } from "./dom";
import * as drafts from "./drafts";
import type { Texts } from "./messages";
import { sameTexts, type Task } from "./task";

const FIRST_EXAMPLE = "metric-logistics/parcel";
const SKELETON = "new";

const skeleton: Texts = {
  domain: `(define (domain my-domain)
  (:requirements :strips :fluents)
  (:predicates (done))
  (:functions (energy))

  (:action work
    :parameters ()
    :precondition (>= (energy) 1)
    :effect (and (done)
                 (decrease (energy) 1))))
`,
  problem: `(define (problem my-problem)
  (:domain my-domain)
  (:init (= (energy) 3))
  (:goal (done)))
`,
};

const builtIn = new Map<string, Texts>([[SKELETON, skeleton]]);
for (const domain of BUILD.examples) {
  for (const { name, text } of domain.problems) {
    builtIn.set(`${domain.name}/${name}`, { domain: domain.text, problem: text });
  }
}

const nameOf = ({ problem }: Texts) => /\(\s*problem\s+([^\s();]{1,40})/i.exec(problem)?.[1] ?? "untitled";
const when = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });

function group(label: string, options: HTMLOptionElement[]): HTMLElement[] {
  return options.length ? [Object.assign(element("optgroup", "", ...options), { label })] : [];
}

function holds(key: string, texts: Texts): boolean {
  const stored = drafts.read(key);
  return stored !== undefined && sameTexts(stored, texts);
}

/** The key of a draft with these texts, which is written if there is none. */
function keyFor(texts: Texts): string {
  const twin = drafts.all().find((draft) => sameTexts(draft, texts));
  const key = twin?.key ?? drafts.newKey();
  if (!twin) drafts.write(key, texts);
  return key;
}

export class Library {
  private readonly menu = byId("tasks", HTMLSelectElement);
  private readonly deleteButton = byId("delete", HTMLButtonElement);
  private key = SKELETON;
  /** The draft as this tab last read or wrote it. */
  private known = skeleton;

  constructor(private readonly task: Task) {
    task.on(["edit"], () => this.save());
    this.menu.onchange = () => this.open(this.menu.value);
    this.deleteButton.onclick = () => this.delete();
    addEventListener("storage", () => this.keepShown());
    addEventListener("beforeunload", (event) => {
      if (drafts.hasUnsaved()) event.preventDefault();
    });
    // A tab that was asleep has not heard what the others did.
    const [key, shown] = [drafts.lastOpen() ?? FIRST_EXAMPLE, drafts.lastShown()];
    this.open(shown && !holds(key, shown) ? keyFor(shown) : key);
  }

  /** Opens texts from a link or from files, as a draft of their own. */
  adopt(texts: Texts): void {
    this.open(keyFor(texts));
  }

  private keepShown(): void {
    if (builtIn.has(this.key) || holds(this.key, this.known)) this.draw();
    else this.select(keyFor(this.known), this.known);
  }

  private open(key: string): void {
    const texts = builtIn.get(key) ?? drafts.read(key);
    if (!texts) return this.open(builtIn.has(FIRST_EXAMPLE) ? FIRST_EXAMPLE : SKELETON);
    this.select(key, texts);
    this.task.load(texts);
  }

  /** An edit of an example starts a draft, and so does one of a draft that another tab has changed. */
  private save(): void {
    const { texts } = this.task;
    const key = holds(this.key, this.known) ? this.key : drafts.newKey();
    drafts.write(key, texts);
    this.select(key, texts);
  }

  private delete(): void {
    if (!confirm(`Delete your task "${nameOf(this.known)}" for good?`)) return;
    drafts.remove(this.key);
    this.open(drafts.all()[0]?.key ?? FIRST_EXAMPLE);
  }

  private select(key: string, texts: Texts): void {
    [this.key, this.known] = [key, texts];
    drafts.rememberOpen(key, builtIn.has(key) ? undefined : texts);
    this.draw();
  }

  private draw(): void {
    const own = drafts.all().map((draft) => new Option(`${nameOf(draft)}, ${when.format(draft.edited)}`, draft.key));
    const examples = BUILD.examples.flatMap((domain) => {
      const options = domain.problems.map(({ name }) => new Option(name, `${domain.name}/${name}`));
      return group(`Examples: ${domain.name}`, options);
    });
    this.menu.replaceChildren(new Option("New task", SKELETON), ...group("Your tasks", own), ...examples);
    this.menu.value = this.key;
    this.deleteButton.hidden = builtIn.has(this.key);
    byId("unsaved", HTMLElement).hidden = !drafts.hasUnsaved();
  }
}
