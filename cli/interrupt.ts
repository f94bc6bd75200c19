import { EXIT } from './command.js';
import { note } from './messages.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

// `npm run` passes on the Ctrl-C that the terminal also sends, so one key press can arrive twice.
const ECHO_MILLISECONDS = 500;

/** Returns the function that gives the signals their usual meaning back. */
export function onInterrupt(handler: () => void): () => void {
  for (const name of SIGNALS) process.on(name, handler);
  return () => {
    for (const name of SIGNALS) process.off(name, handler);
  };
}

/** Runs work that the first Ctrl-C or SIGTERM asks to stop. A second one ends the process at once. */
export async function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let firstAt = 0;
  const release = onInterrupt(() => {
    if (!controller.signal.aborted) {
      firstAt = performance.now();
      note('Stopping. Interrupt again to quit at once.');
      controller.abort();
    } else if (performance.now() - firstAt > ECHO_MILLISECONDS) process.exit(EXIT.incomplete);
  });
  try {
    return await work(controller.signal);
  } finally {
    release();
  }
}
