import { readFileSync } from 'node:fs';
import { buildGraph, check, parseNet, type ExploreOptions } from '../../library/index.js';
import { example } from '../support/cli.js';

export function exampleNet(name: string) {
  return parseNet(readFileSync(example(`${name}.tb`)));
}

/** The results on a model, given as the name of an example or as `.tb` text. */
export async function onModel(model: string, queries: string[], options: ExploreOptions = {}) {
  return (await check(model.includes(' ') ? parseNet(model) : exampleNet(model), queries, options)).results;
}

export async function onGraph(model: string, queries: string[], options: ExploreOptions = {}) {
  const graph = await buildGraph(model.includes(' ') ? parseNet(model) : exampleNet(model), options);
  return (await check(graph, queries)).results;
}

export function answers(results: readonly { answer: unknown }[]) {
  return results.map(({ answer }) => answer);
}

/** `TBGRAPH_QUERY_NETS=2000` runs that many random nets through each property, from `TBGRAPH_QUERY_SEED` on. */
export function seeds(usual: number): number[] {
  const first = Number(process.env.TBGRAPH_QUERY_SEED ?? 1);
  return Array.from({ length: Number(process.env.TBGRAPH_QUERY_NETS ?? usual) }, (_, index) => first + index);
}

export function toNumber(exact: unknown): number {
  const [top, bottom = '1'] = `${exact}`.replace('inf', 'Infinity').split('/');
  return Number(top) / Number(bottom);
}
