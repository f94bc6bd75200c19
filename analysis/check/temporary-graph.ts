import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Lends a path for a graph file, and removes the file afterwards, also if the process exits first. */
export async function withTemporaryGraph<Result>(work: (graphFile: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'tbgraph-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.on('exit', remove);
  try {
    return await work(join(folder, 'graph.tbg'));
  } finally {
    process.off('exit', remove);
    remove();
  }
}
