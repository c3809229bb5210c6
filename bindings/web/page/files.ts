// Opening and saving PDDL files.

import { byId, download, messageOf, notify } from "./dom";
import type { Library } from "./library";
import type { FileRole, Texts } from "./messages";
import { runForText } from "./planner";
import type { Task } from "./task";

const MOST_BYTES = 20 << 20;

/** By its header, or else by its name, so that a file with a mistake in its header can be mended here. */
function roleOf(name: string, text: string): FileRole {
  const header = /\(\s*(domain|problem)\s/i.exec(text.replace(/;.*/g, ""))?.[1] ?? name;
  return /domain/i.test(header) ? "domain" : "problem";
}

async function read(files: File[]): Promise<Partial<Texts>> {
  const texts: Partial<Texts> = {};
  for (const file of files) {
    if (file.size > MOST_BYTES) throw new Error(`${file.name} is larger than ${MOST_BYTES >> 20} MB`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const text = await runForText({ kind: "decode", name: file.name, bytes });
    const role = roleOf(file.name, text);
    if (role in texts) throw new Error(`two of the files are ${role}s; choose one domain and one problem`);
    texts[role] = text;
  }
  return texts;
}

export function useFiles(task: Task, library: Library): void {
  const open = async (files: File[]) => {
    try {
      const opened = await read(files);
      if (files.length) library.adopt({ ...task.texts, ...opened });
    } catch (error) {
      notify(`Nothing was opened: ${messageOf(error)}.`);
    }
  };
  const chooser = byId("files", HTMLInputElement);
  byId("open", HTMLButtonElement).onclick = () => chooser.click();
  chooser.onchange = () => {
    void open(Array.from(chooser.files ?? []));
    // So that choosing the same file again counts as a change.
    chooser.value = "";
  };
  // An editor would splice a dropped file into its text, so the page takes the event first.
  const takeFiles = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") void open(Array.from(event.dataTransfer.files));
  };
  addEventListener("dragover", takeFiles, { capture: true });
  addEventListener("drop", takeFiles, { capture: true });
  for (const role of ["domain", "problem"] as const) {
    byId(`save-${role}`, HTMLButtonElement).onclick = () => download(`${role}.pddl`, task.texts[role]);
  }
}
