// Runs each job in a worker of its own, so that the page stays alive whatever the planner does.

import { type Ending, isError, type Job, type News } from "./messages";

// From a blob, so that a job needs no network once the page has loaded.
const workerUrl = URL.createObjectURL(new Blob([BUILD.workerSource], { type: "text/javascript" }));

/** Not `compileStreaming`, which fails on a host that does not know the media type of `.wasm`. */
async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(BUILD.moduleFile);
  if (!response.ok) throw new Error(`${BUILD.moduleFile}: status ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Resolves when the job is over or `signal` has stopped it, and `hear` is never called after that. */
export async function run(job: Job, hear: (news: News) => void, signal?: AbortSignal): Promise<void> {
  const fail = (message: string) => hear({ kind: "failure", message, findings: [] });
  let module: WebAssembly.Module;
  try {
    module = await (compiled ??= compile());
  } catch (error) {
    compiled = undefined;
    if (!signal?.aborted) fail(`the planner could not be loaded (${String(error)})`);
    return;
  }
  if (signal?.aborted) return;

  const worker = new Worker(workerUrl);
  await new Promise<void>((resolve) => {
    const end = (cause?: string) => {
      worker.onmessage = worker.onerror = null;
      worker.terminate();
      if (cause !== undefined) fail(cause);
      resolve();
    };
    signal?.addEventListener("abort", () => end());
    worker.onerror = () => end("the browser could not run the planner");
    worker.onmessage = ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as News | Ending;
      if (message.kind === "done") end();
      else if (message.kind === "crash") end(message.message);
      else hear(message);
    };
    worker.postMessage({ module, job });
  });
}

/** The result of a job that makes a text. It rejects with the cause if there is none. */
export async function runForText(job: Job, signal?: AbortSignal): Promise<string> {
  let last: News | undefined;
  await run(job, (news) => (last = news), signal);
  if (last?.kind === "text") return last.text;
  throw new Error(last?.kind === "failure" ? (last.findings.find(isError)?.text ?? last.message) : "stopped");
}
