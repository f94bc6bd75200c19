import { RunFailure } from '../errors.js';
import type { Graph } from './graph.js';

/** Reads and verifies a whole graph file. A damaged one is an InputError. */
export async function openGraph(path: string): Promise<Graph> {
  throw new RunFailure(`Not built yet: ${path}`);
}

/** Whether the file starts as a graph file does. False if it cannot be read. */
export async function isGraphFile(path: string): Promise<boolean> {
  throw new RunFailure(`Not built yet: ${path}`);
}
