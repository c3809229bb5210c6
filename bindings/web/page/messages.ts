// What the page and its workers say to each other. `src/messages.rs` writes the workers' side.

export type FileRole = "domain" | "problem";
export type Texts = Record<FileRole, string>;

/** Lines and columns count from 1; columns and lengths are in code points. */
export interface Place {
  file: FileRole;
  line: number;
  column: number;
  length: number;
}

export interface Remark {
  text: string;
  place: Place | null;
}

export interface Finding extends Remark {
  severity: "error" | "warning";
  help: string | null;
  related: Remark[];
}

export const isError = (finding: Finding) => finding.severity === "error";

export interface Plan {
  kind: "plan";
  summary: string;
  steps: number;
  findings: Finding[];
  text: string;
  /** A whole HTML page. */
  report: string;
}

export interface NoPlan {
  kind: "no-plan";
  verdict: string;
  reasons: Remark[];
}

export interface Failure {
  kind: "failure";
  message: string;
  findings: Finding[];
}

export interface Progress {
  kind: "progress";
  activity: string;
  conflicts: number;
  states: number;
  best: string | null;
  bound: string | null;
}

export type News =
  | Plan
  | NoPlan
  | Failure
  | Progress
  | { kind: "so-far"; answer: Plan | NoPlan }
  | { kind: "closest"; reasons: Remark[] }
  | { kind: "findings"; findings: Finding[] }
  | { kind: "text"; text: string };

/** The last message of a worker. */
export type Ending = { kind: "done" } | { kind: "crash"; message: string };

export type Question = { kind: "any" | "best" } | { kind: "fewest"; horizon: number | undefined };

export type Job =
  | (Texts & (Question | { kind: "check" } | { kind: "translate"; horizon: number }))
  | { kind: "decode"; name: string; bytes: Uint8Array };
