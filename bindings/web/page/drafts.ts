// The user's tasks in the browser's storage. Each has a key of its own, so two tabs never rewrite a list.

import type { Texts } from "./messages";

export interface Draft extends Texts {
  /** Milliseconds since 1970. */
  edited: number;
}

const DRAFT = "mplan.draft.";
const LAST_OPEN = "mplan.open";
const SHOWN = "mplan.shown";

/** Those that the storage refused. They last as long as the page. */
const unsaved = new Map<string, Draft>();

/** Any use of the storage may throw: it can be full, or blocked. */
function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function isTexts(value: unknown): value is Texts {
  const { domain, problem } = Object(value) as Partial<Record<string, unknown>>;
  return typeof domain === "string" && typeof problem === "string";
}

export const hasUnsaved = () => unsaved.size > 0;

export const newKey = () => DRAFT + crypto.getRandomValues(new Uint32Array(2)).join("-");

export function read(key: string): Draft | undefined {
  const stored = unsaved.get(key) ?? attempt((): unknown => JSON.parse(localStorage.getItem(key) ?? ""));
  return isTexts(stored) ? { edited: 0, ...stored } : undefined;
}

export function write(key: string, { domain, problem }: Texts): void {
  const draft = { domain, problem, edited: Date.now() };
  unsaved.set(key, draft);
  attempt(() => {
    localStorage.setItem(key, JSON.stringify(draft));
    unsaved.delete(key);
  });
}

export function remove(key: string): void {
  unsaved.delete(key);
  attempt(() => localStorage.removeItem(key));
}

/** The latest first. */
export function all(): (Draft & { key: string })[] {
  const stored = attempt(() => Object.keys(localStorage).filter((key) => key.startsWith(DRAFT))) ?? [];
  const drafts = [...new Set([...stored, ...unsaved.keys()])].flatMap((key) => {
    const draft = read(key);
    return draft ? { ...draft, key } : [];
  });
  return drafts.sort((one, other) => other.edited - one.edited);
}

/** A reload returns to this tab's task, and a new tab to the last task of any. */
export function lastOpen(): string | undefined {
  return attempt(() => sessionStorage.getItem(LAST_OPEN) ?? localStorage.getItem(LAST_OPEN)) ?? undefined;
}

/** What this tab showed before it was reloaded, if that was a task of the user's. */
export function lastShown(): Texts | undefined {
  const shown = attempt((): unknown => JSON.parse(sessionStorage.getItem(SHOWN) ?? ""));
  return isTexts(shown) ? shown : undefined;
}

/** `draft` has the texts, unless the task is built in. */
export function rememberOpen(key: string, draft: Texts | undefined): void {
  attempt(() => sessionStorage.removeItem(SHOWN));
  if (draft) attempt(() => sessionStorage.setItem(SHOWN, JSON.stringify(draft)));
  attempt(() => sessionStorage.setItem(LAST_OPEN, key));
  attempt(() => localStorage.setItem(LAST_OPEN, key));
}
