// Colours and indentation for PDDL and LCNF. The planner, not this, decides what is valid.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const OPERATORS = new Set(
  `define domain problem and or not imply forall exists when either test minimize maximize
   assign increase decrease scale-up scale-down set influence`.split(/\s+/),
);
/** `at` is also a common predicate, and `(at start goal)` a fact, so a time must have a list after it. */
const TIME = /^(at\s+(start|end)|over\s+all)(?=\s*(\(|;|$))/i;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+|\/\d+)?$/i;

interface PddlState {
  depth: number;
  previous: string;
}

function styleOfWord(word: string, previous: string): string | null {
  if (word.startsWith(":") || word === "#t") return "keyword";
  if (word.startsWith("?")) return "variableName";
  if (NUMBER.test(word)) return "number";
  if (previous === "- ") return "typeName";
  const isOperator = OPERATORS.has(word) && (previous === "(" || previous === ":metric");
  return isOperator ? "operatorKeyword" : null;
}

function pddlToken(stream: StringStream, state: PddlState): string | null {
  if (stream.eatSpace()) return null;
  if (stream.match(/^;.*/)) return "comment";
  const { previous } = state;
  const isTime = previous === "(" && stream.match(TIME);
  if (!isTime && !stream.match(/^[^\s();]+/)) stream.next();
  const word = stream.current().toLowerCase();
  // A dash announces a type, unless it heads a subtraction.
  state.previous = word === "-" && previous !== "(" ? "- " : word;
  if (word === "(" || word === ")") {
    state.depth = Math.max(state.depth + (word === "(" ? 1 : -1), 0);
    return "bracket";
  }
  return isTime ? "operatorKeyword" : styleOfWord(word, previous);
}

export const pddl = StreamLanguage.define<PddlState>({
  startState: () => ({ depth: 0, previous: "" }),
  token: pddlToken,
  indent: ({ depth }, after, { unit }) => Math.max(depth - (after.startsWith(")") ? 1 : 0), 0) * unit,
  languageData: { commentTokens: { line: ";" } },
});

export const lcnf = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^;.*/)) return "comment";
    if (stream.sol() && stream.match(/^\[.*/)) return "keyword";
    if (stream.sol() && stream.match(/^(lcnf|real|int|bool)(?=\s)/)) return "operatorKeyword";
    if (stream.match(/^(=>|[|~])/)) return "operatorKeyword";
    if (!stream.match(/^[^\s|*]+/)) stream.next();
    return NUMBER.test(stream.current()) ? "number" : null;
  },
});

export const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "keyword" },
    { tag: tags.operatorKeyword, class: "operator" },
    { tag: tags.variableName, class: "variable" },
    { tag: tags.typeName, class: "type" },
    { tag: tags.number, class: "number" },
    { tag: tags.comment, class: "comment" },
  ]),
);
