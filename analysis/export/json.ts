import type { Graph } from '../../shared/graph/graph.js';
import { formatState } from '../format-state.js';
import { markingWriter } from './markings.js';
import { delayBounds } from './wording.js';

function* states(graph: Graph): Iterable<string> {
  const marking = markingWriter(graph.net);
  for (let id = 0; id < graph.summary.states; id++) {
    const { packed, deadlock, expanded } = graph.state(id);
    const { tokens, constraints } = formatState(graph.net, graph.layout, packed);
    yield (
      `{"id": ${id}, "marking": ${marking(packed)}, "tokens": ${JSON.stringify(tokens.join(' '))}, ` +
      `"constraints": ${JSON.stringify(constraints)}, "deadlock": ${deadlock}, "expanded": ${expanded}}`
    );
  }
}

function* edges(graph: Graph): Iterable<string> {
  const names = graph.net.transitions.map(({ name }) => JSON.stringify(name));
  const colour = (black: boolean): string => (black ? '"black"' : '"white"');
  for (let id = 0; id < graph.summary.states; id++) {
    for (const { transition, target, blackTail, blackHead, delay } of graph.edgesFrom(id)) {
      const [least, greatest] = delayBounds(delay);
      yield (
        `{"source": ${id}, "transition": ${names[transition]}, "target": ${target}, ` +
        `"tail": ${colour(blackTail)}, "head": ${colour(blackHead)}, "delay": ["${least}", "${greatest}"]}`
      );
    }
  }
}

function* array(items: Iterable<string>): Iterable<string> {
  let separator = '';
  yield '[';
  for (const item of items) {
    yield `${separator}\n    ${item}`;
    separator = ',';
  }
  yield separator ? '\n  ]' : ']';
}

/** One JSON object, with a line for each state and each edge. */
export function* writeJson(graph: Graph): Iterable<string> {
  const { net, summary } = graph;
  const head = {
    net: net.name,
    params: Object.fromEntries(net.params.map(({ name, value }) => [name, value])),
    complete: summary.complete,
    cutOff: summary.cutOff,
    initial: graph.initial,
  };
  yield '{\n';
  for (const [field, value] of Object.entries(head)) yield `  "${field}": ${JSON.stringify(value)},\n`;
  yield '  "states": ';
  yield* array(states(graph));
  yield ',\n  "edges": ';
  yield* array(edges(graph));
  yield '\n}\n';
}
