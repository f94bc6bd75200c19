import type { Graph } from '../../shared/graph/graph.js';
import { unicodeEscape, visible } from './text.js';

/** The format has no escapes, and readers differ on a quote inside a label. So labels are JSON strings with none. */
function label(name: string): string {
  return `"${visible(name.replace(/["\\]|^\[/g, (found) => (found === '\\' ? '\\\\' : unicodeEscape(found))))}"`;
}

/** Aldebaran, the format of CADP and mCRL2. */
export function* writeAut(graph: Graph): Iterable<string> {
  const { states, edges, unexpanded } = graph.summary;
  const labels = graph.net.transitions.map(({ name }) => label(name));
  // The format has one initial state, so several get a common parent.
  const roots = graph.initial.length > 1 ? graph.initial : [];
  const [first, size] = roots.length > 0 ? [states, states + 1] : [graph.initial[0], states];
  yield `des (${first}, ${edges + unexpanded + roots.length}, ${size})\n`;
  for (let id = 0; id < states; id++) {
    // With no edge at all, other tools would take this state for a deadlock.
    if (unexpanded > 0 && !graph.state(id).expanded) yield `(${id}, "[not expanded]", ${id})\n`;
    for (const { transition, target } of graph.edgesFrom(id)) yield `(${id}, ${labels[transition]}, ${target})\n`;
  }
  for (const root of roots) yield `(${states}, "[initial]", ${root})\n`;
}
