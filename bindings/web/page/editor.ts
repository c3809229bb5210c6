// The editor of one PDDL file.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeDesc, EditorState, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { byId } from "./dom";
import { colours, pddl } from "./languages";
import type { FileRole, Finding, Place } from "./messages";

/** The text at one moment. A place in it can still be shown after later edits. */
export interface Version {
  text: string;
  reveal(place: Place): void;
}

/** The planner counts code points, and the editor UTF-16 units. */
function rangeOf(document: Text, place: Place): { from: number; to: number } {
  const line = document.line(Math.min(place.line, document.lines));
  const skip = (from: number, codePoints: number) => {
    const ahead = document.sliceString(from, Math.min(from + 2 * codePoints, line.to));
    return from + Array.from(ahead).slice(0, codePoints).join("").length;
  };
  const from = skip(line.from, place.column - 1);
  return { from, to: skip(from, place.length) };
}

export class Editor {
  private readonly view: EditorView;
  private edits: ChangeDesc[] = [];

  constructor(
    private readonly role: FileRole,
    private readonly onEdit: () => void,
  ) {
    this.view = new EditorView({ parent: byId(role, HTMLElement) });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** With a new history, so that undo cannot bring one task's text into another. */
  load(text: string): void {
    this.edits = [];
    const extensions = [
      [pddl, colours, lineNumbers(), lintGutter(), bracketMatching(), history()],
      // Ctrl-Enter belongs to the page.
      keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap]),
      keymap.of([...searchKeymap, indentWithTab]),
      EditorView.contentAttributes.of({ "aria-label": this.role }),
      EditorView.updateListener.of((update) => {
        if (!update.docChanged) return;
        this.edits.push(update.changes.desc);
        this.onEdit();
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  version(): Version {
    const [{ doc }, edits, earlier] = [this.view.state, this.edits, this.edits.length];
    const reveal = (place: Place) => {
      if (edits !== this.edits) return;
      let { from, to } = rangeOf(doc, place);
      for (const edit of edits.slice(earlier)) [from, to] = [edit.mapPos(from, 1), edit.mapPos(to, -1)];
      const effects = EditorView.scrollIntoView(from, { y: "center" });
      this.view.dispatch({ selection: { anchor: from, head: Math.max(from, to) }, effects });
      this.view.focus();
      this.view.dom.scrollIntoView({ block: "nearest" });
    };
    return { text: doc.toString(), reveal };
  }

  /** `findings` must be about the present text. */
  underline(findings: Finding[]): void {
    const { state } = this.view;
    const marks = findings.flatMap(({ severity, text, help, place }) => {
      if (place?.file !== this.role) return [];
      return { ...rangeOf(state.doc, place), severity, message: help ? `${text}\n${help}` : text };
    });
    this.view.dispatch(setDiagnostics(state, marks));
  }
}
