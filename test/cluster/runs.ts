import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { example, ROOT, start, startTbgraph, tempFolder, type RunOptions } from '../support/cli.js';

export const BURNER = [example('gas-burner.tb'), '--param', 'granularity=0.5'];
export const SHUTTLE = [join(ROOT, 'test/cluster/shuttle.tb')];
export const IGNITE = [example('ignite.tb')];
/** Without TA this net's graph has no end, so a run of it is sure to be going when a test acts. */
export const ENDLESS = [example('dead-token.tb'), '--no-ta'];
export const SAVING_OFTEN = ['--checkpoint-every', '0.02', '--log-level', 'info'];

/** Starts `explore` with a graph file in a folder of its own. */
export function startExplore(model: string[], flags: string[] = [], options?: RunOptions) {
  const file = join(tempFolder(), 'graph.tbg');
  const running = startTbgraph(['explore', ...model, '-o', file, ...flags], options);
  return {
    ...running,
    file,
    /** Waits for success, and gives the digest of the graph file. */
    async graph() {
      const { code, stderr } = await running.done;
      expect(code, stderr).toBe(0);
      expect(readdirSync(dirname(file))).toEqual(['graph.tbg']);
      return createHash('sha256').update(readFileSync(file)).digest('hex');
    },
  };
}

const references = new Map<string[], string>();

/** The digest of the graph file that one process writes. */
export async function reference(model: string[]): Promise<string> {
  if (!references.has(model)) references.set(model, await startExplore(model).graph());
  return references.get(model)!;
}

export async function startWorker(url: string, flags: string[] = [], options?: RunOptions) {
  const worker = startTbgraph(['worker', '--nats', url, ...flags], options);
  await worker.logged(/waiting for jobs/);
  return worker;
}

export async function startDoomedWorker(url: string, signal: string, phase: string, round: number) {
  const program = join(ROOT, 'test/cluster/doomed-worker.mjs');
  const worker = start(process.execPath, [program, url, signal, phase, `${round}`]);
  await worker.logged(/waiting for jobs/);
  return worker;
}
