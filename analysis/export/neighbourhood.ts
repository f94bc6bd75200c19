import { InputError } from '../../shared/errors.js';
import type { Graph } from '../../shared/graph/graph.js';
import { counted, grouped } from './text.js';

/** Some of a graph's states. */
export interface Part {
  /** Nearest first. */
  readonly states: readonly number[];
  readonly description: string;
}

/** The states within `depth` edges of `centre`, followed either way. If there are over `limit`, the nearest. */
export function neighbourhood(graph: Graph, centre: number, depth: number, limit: number = Infinity): Part {
  const total = graph.summary.states;
  if (!Number.isInteger(centre) || centre < 0 || centre >= total) {
    throw new InputError(`there is no state S${centre}: the graph has S0 to S${total - 1}`);
  }
  const states = [centre];
  // One more than the distance from the centre, or 0 for a state that has not been met.
  const ring = new Int32Array(total);
  ring[centre] = 1;
  for (let step = 1, first = 0; step <= depth && first < states.length && states.length <= limit; step++) {
    const meet = (state: number): void => {
      if (ring[state] !== 0) return;
      ring[state] = step + 1;
      states.push(state);
    };
    for (const end = states.length; first < end; first++) {
      for (const { target } of graph.edgesFrom(states[first])) meet(target);
    }
    // A graph has no index of incoming edges, and a scan needs no memory for one.
    for (let source = 0; source < total && states.length <= limit; source++) {
      if (ring[source] === 0 && graph.edgesFrom(source).some(({ target }) => ring[target] === step)) meet(source);
    }
  }
  if (states.length > limit) return nearest(states, limit, total);
  const within = `within ${counted(depth, 'edge')} of S${centre}`;
  return { states, description: `${grouped(states.length)} of ${counted(total, 'state')}, ${within}` };
}

/** Cuts a neighbourhood's states down to the first `count`. */
export function nearest(states: readonly number[], count: number, total: number): Part {
  const description = `${grouped(count)} of ${counted(total, 'state')}, as many near S${states[0]} as fit`;
  return { states: states.slice(0, count), description };
}

export function* statesOf(graph: Graph, part: Part | null): Iterable<number> {
  if (part) yield* part.states;
  else for (let state = 0; state < graph.summary.states; state++) yield state;
}
