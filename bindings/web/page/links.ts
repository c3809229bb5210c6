// A task as a link. It is in the fragment, which the browser never sends to the host.

import { byId, messageOf, notify } from "./dom";
import { isTexts } from "./drafts";
import type { Library } from "./library";
import type { Texts } from "./messages";
import type { Task } from "./task";

const PREFIX = "#task=";
/** A short link can unpack to gigabytes. */
const MOST_BYTES = 2 << 20;
const TOO_LARGE = `the task is larger than ${MOST_BYTES >> 20} MB`;

async function pack(texts: Texts): Promise<string> {
  const json = new Blob([JSON.stringify(texts)]);
  if (json.size > MOST_BYTES) throw new RangeError(TOO_LARGE);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpack(code: string): Promise<Texts> {
  const packed = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
  const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const parts: BlobPart[] = [];
  for (let size = 0, part = await reader.read(); !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > MOST_BYTES) throw new RangeError(TOO_LARGE);
    parts.push(part.value);
  }
  const texts: unknown = JSON.parse(await new Blob(parts).text());
  if (!isTexts(texts)) throw new TypeError("not a task");
  return texts;
}

async function follow(library: Library): Promise<void> {
  if (!location.hash.startsWith(PREFIX)) return;
  try {
    library.adopt(await unpack(location.hash.slice(PREFIX.length)));
    notify("The task from the link is open. It is now one of your tasks.");
  } catch (error) {
    const cause = error instanceof RangeError ? error.message : "it is damaged, or was cut short";
    notify(`This link cannot be opened: ${cause}.`);
  }
  // Otherwise a reload would return to the link's text, not to what was made of it.
  history.replaceState(null, "", location.pathname + location.search);
}

async function share(task: Task): Promise<void> {
  const [field, copied] = [byId("link", HTMLInputElement), byId("copied", HTMLElement)];
  field.value = new URL(PREFIX + (await pack(task.texts)), location.href).href;
  copied.textContent = "";
  byId("sharing", HTMLDialogElement).showModal();
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    copied.textContent = "Copied to the clipboard.";
  } catch {
    copied.textContent = "Copy it from here.";
  }
}

export function useLinks(task: Task, library: Library): void {
  byId("share", HTMLButtonElement).onclick = () =>
    share(task).catch((error: unknown) => notify(`There can be no link: ${messageOf(error)}.`));
  addEventListener("hashchange", () => void follow(library));
  void follow(library);
}
