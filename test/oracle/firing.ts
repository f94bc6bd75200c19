// The firing rule on concrete times, as plainly as it can be put.
import type { Bound, Clock, Initially, OracleNet, Transition } from './net.js';

/** The timestamp of a time anonymous token. */
export const TA = -Infinity;

export interface State {
  /** By place, oldest first. */
  tokens: number[][];
  /** The private self-loop token of each transition with no input, and `TA` for the other transitions. */
  sources: number[];
  /** The time of the last firing. */
  last: number;
  /** Where absolute time 0 lies: not 0 in a state that was moved along the time axis. */
  origin: number;
}

/** An enabled tuple, and the times at which it may fire. There are none if `from > until`. */
export interface Enabling {
  transition: number;
  /** For each input arc, the ascending positions of the tokens taken. */
  taken: number[][];
  from: number;
  until: number;
}

export function markingOf(state: State): number[] {
  return state.tokens.map((tokens) => tokens.length);
}

function holds({ left, right, relation, ticks }: Initially, symbols: number[]): boolean {
  const excess = symbols[left] - (right === null ? 0 : symbols[right]) - ticks;
  return excess === 0 ? relation.includes('=') : relation.includes(excess < 0 ? '<' : '>');
}

/** The state in which the symbols have these times, or null if they may not. */
export function initialState(net: OracleNet, symbols: number[]): State | null {
  if (symbols.some((time, i) => time < (i === 0 ? 0 : symbols[i - 1]))) return null;
  if (!net.initially.every((constraint) => holds(constraint, symbols))) return null;
  const last = symbols[symbols.length - 1];
  const stamp = (token: number | 'TA') => (token === 'TA' ? TA : symbols[token]);
  return {
    tokens: net.places.map((place) => place.tokens.map(stamp).sort((a, b) => (a === b ? 0 : a - b))),
    sources: net.transitions.map((transition) => (transition.inputs.length === 0 ? last : TA)),
    last,
    origin: 0,
  };
}

/** Whether the token counts let the transition have tuples. */
export function countsAllow(net: OracleNet, transition: Transition, marking: number[]): boolean {
  const { inputs, outputs, inhibitors } = transition;
  if (inputs.some(({ place, weight }) => marking[place] < weight)) return false;
  if (inhibitors.some(({ place, weight }) => marking[place] >= weight)) return false;
  return outputs.every(({ place, weight }) => {
    const taken = inputs.find((input) => input.place === place)?.weight ?? 0;
    return marking[place] - taken + weight <= (net.places[place].capacity ?? Infinity);
  });
}

/** The ways to take `count` tokens from position `from` on. Tokens with one timestamp are interchangeable. */
function choices(tokens: number[], count: number, from = 0): number[][] {
  if (count === 0) return [[]];
  const found: number[][] = [];
  for (let i = from; i < tokens.length; i++) {
    if (i > from && tokens[i] === tokens[i - 1]) continue;
    for (const rest of choices(tokens, count - 1, i + 1)) found.push([i, ...rest]);
  }
  return found;
}

export function evaluate(bound: Bound, timeOf: (clock: Clock) => number, marking: number[]): number {
  switch (bound.kind) {
    case 'inf':
      return Infinity;
    case 'term':
      return (
        timeOf(bound.clock) + bound.plus + (bound.perToken ? bound.perToken.ticks * marking[bound.perToken.place] : 0)
      );
    case 'max':
    case 'min':
      return Math[bound.kind](...bound.args.map((arg) => evaluate(arg, timeOf, marking))) + bound.plus;
    case 'linear': {
      const rest = bound.parts.reduce((left, { factor }) => left - factor, 1);
      const parts = rest === 0 ? bound.parts : [...bound.parts, { clock: 'origin' as const, factor: rest }];
      if (parts.some(({ clock }) => timeOf(clock) === TA)) return TA;
      return parts.reduce((sum, { clock, factor }) => sum + factor * timeOf(clock), bound.plus);
    }
  }
}

/** Every tuple whose window is not empty. A state with none is a deadlock. */
export function enablings(net: OracleNet, state: State): Enabling[] {
  const marking = markingOf(state);
  const enabled: Enabling[] = [];
  let deadline = Infinity;
  net.transitions.forEach((transition, index) => {
    if (!countsAllow(net, transition, marking)) return;
    let tuples: number[][][] = [[]];
    for (const { place, weight } of transition.inputs) {
      const options = choices(state.tokens[place], weight);
      tuples = tuples.flatMap((tuple) => options.map((option) => [...tuple, option]));
    }
    for (const taken of tuples) {
      const stamps = transition.inputs.map(({ place, weight }, arc) => state.tokens[place][taken[arc][weight - 1]]);
      const enab = Math.max(state.sources[index], ...stamps);
      const timeOf = (clock: Clock) => {
        if (clock === 'enab') return enab;
        return clock === 'origin' ? state.origin : stamps[transition.inputs.findIndex(({ place }) => place === clock)];
      };
      const from = Math.max(evaluate(transition.lower, timeOf, marking), enab, state.last);
      const until = evaluate(transition.upper, timeOf, marking);
      if (from > until || from === Infinity) continue;
      enabled.push({ transition: index, taken, from, until });
      if (transition.strong) deadline = Math.min(deadline, until);
    }
  });
  for (const enabling of enabled) enabling.until = Math.min(enabling.until, deadline);
  return enabled;
}

export function fire(net: OracleNet, state: State, { transition, taken }: Enabling, time: number): State {
  const { inputs, outputs } = net.transitions[transition];
  const tokens = [...state.tokens];
  inputs.forEach(({ place }, arc) => {
    tokens[place] = tokens[place].filter((_, position) => !taken[arc].includes(position));
  });
  for (const { place, weight } of outputs) tokens[place] = tokens[place].concat(Array(weight).fill(time));
  const sources = inputs.length === 0 ? state.sources.with(transition, time) : state.sources;
  return { tokens, sources, last: time, origin: state.origin };
}
