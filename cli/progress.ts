import { grouped } from '../shared/net/limits.js';
import type { Progress } from '../shared/protocol/job.js';
import { hasStatusLine, showStatus } from './messages.js';

const REDRAW_SECONDS = 0.1;

function progressLine({ round, kept, built, frontier, seconds, memory, workers }: Progress): string {
  const parts = [
    `round ${round}`,
    `${grouped(kept)} states`,
    `frontier ${grouped(frontier)}`,
    `${grouped(Math.round(built / seconds))}/s`,
    `${grouped(Math.round(memory / 1e6))} MB`,
  ];
  if (workers > 1) parts.push(`${workers} workers`);
  return parts.join('  ');
}

/** Draws the live line, if standard error is a terminal. */
export function liveProgress(): ((progress: Progress) => void) | undefined {
  if (!hasStatusLine()) return undefined;
  let drawnAt = 0;
  return (progress) => {
    if (Math.abs(progress.seconds - drawnAt) < REDRAW_SECONDS) return;
    drawnAt = progress.seconds;
    showStatus(progressLine(progress));
  };
}
