// The oracle's own picture of a net. Nothing in this folder imports the product: the two meet only in `.tb` text.
// Constants are whole numbers of ticks, and times are ticks with a power-of-two denominator, so doubles are exact.

/** An input place, the tuple's newest timestamp, or absolute time 0. */
export type Clock = number | 'enab' | 'origin';

export type Bound =
  | { kind: 'inf' }
  /** `clock + plus + perToken.ticks * count(perToken.place)` */
  | { kind: 'term'; clock: Clock; plus: number; perToken?: { place: number; ticks: number } }
  | { kind: 'max' | 'min'; args: Bound[]; plus: number }
  | { kind: 'linear'; parts: { clock: Clock; factor: number }[]; plus: number };

export interface Arc {
  place: number;
  weight: number;
}

export interface Transition {
  name: string;
  strong: boolean;
  inputs: Arc[];
  outputs: Arc[];
  inhibitors: Arc[];
  lower: Bound;
  upper: Bound;
}

export interface Place {
  name: string;
  /** The number of each initial token's symbol. Those in use run from 0 with no gap. */
  tokens: (number | 'TA')[];
  capacity: number | null;
}

/** `T<left> - T<right>  relation  ticks`, or `T<left>  relation  ticks` when `right` is null. */
export interface Initially {
  left: number;
  right: number | null;
  relation: '<' | '<=' | '=' | '>=' | '>';
  ticks: number;
}

export interface OracleNet {
  name: string;
  /** Ticks in one unit of the printed net's time: a divisor of a power of ten. */
  ticksPerUnit: number;
  places: Place[];
  transitions: Transition[];
  initially: Initially[];
}

export const INF: Bound = { kind: 'inf' };

export function term(clock: Clock, plus = 0): Bound {
  return { kind: 'term', clock, plus };
}

export function symbolCount(net: OracleNet): number {
  return 1 + Math.max(0, ...net.places.flatMap((place) => place.tokens.filter((token) => token !== 'TA')));
}

/** A bound and all the bounds inside it. */
export function subBounds(bound: Bound): Bound[] {
  return 'args' in bound ? [bound, ...bound.args.flatMap(subBounds)] : [bound];
}

export function allBounds(net: OracleNet): Bound[] {
  return net.transitions.flatMap(({ lower, upper }) => [...subBounds(lower), ...subBounds(upper)]);
}

/** The same net, counted in ticks that are `times` times shorter. */
export function refine(net: OracleNet, times: number): OracleNet {
  const copy: OracleNet = JSON.parse(JSON.stringify(net));
  for (const bound of allBounds(copy)) {
    if (bound.kind !== 'inf') bound.plus *= times;
    if (bound.kind === 'term' && bound.perToken) bound.perToken.ticks *= times;
  }
  for (const constraint of copy.initially) constraint.ticks *= times;
  copy.ticksPerUnit *= times;
  return copy;
}

/** The net as `.tb` text. */
export function printNet(net: OracleNet): string {
  const nameOf = (place: number) => net.places[place].name;
  const time = (ticks: number) => `${ticks / net.ticksPerUnit}`;
  const signed = (value: number, text: string) => (value === 0 ? '' : ` ${value < 0 ? '-' : '+'} ${text}`);
  const plus = (ticks: number) => signed(ticks, time(Math.abs(ticks)));
  const clockText = (clock: Clock) => (clock === 'origin' ? '0' : clock === 'enab' ? clock : nameOf(clock));

  function boundText(bound: Bound): string {
    if (bound.kind === 'inf') return 'inf';
    if (bound.kind === 'term') {
      const head = bound.clock === 'origin' ? time(bound.plus) : clockText(bound.clock) + plus(bound.plus);
      if (!bound.perToken) return head;
      const { place, ticks } = bound.perToken;
      return head + signed(ticks, `${time(Math.abs(ticks))}*count(${nameOf(place)})`);
    }
    if (bound.kind !== 'linear') return `${bound.kind}(${bound.args.map(boundText).join(', ')})${plus(bound.plus)}`;
    const parts = bound.parts.map(({ clock, factor }) => signed(factor, `${Math.abs(factor)}*${clockText(clock)}`));
    return parts.join('').replace(/^ \+ |^ /, '') + plus(bound.plus);
  }

  const arcs = (list: Arc[], prefix = '') =>
    list.map(({ place, weight }) => prefix + nameOf(place) + (weight > 1 ? `*${weight}` : ''));
  const placeText = ({ name, tokens }: Place) =>
    tokens.length === 0 ? name : `${name}{${tokens.map((token) => (token === 'TA' ? token : `T${token}`)).join(', ')}}`;
  const initially = net.initially.map(
    ({ left, right, relation, ticks }) =>
      `T${left} ${relation} ${right === null ? time(ticks) : `T${right}${plus(ticks)}`}`,
  );
  const transitionText = (t: Transition) =>
    [
      `${t.strong ? 'strong' : 'weak'} ${t.name}:`,
      ...arcs(t.inputs),
      ...arcs(t.inhibitors, '!'),
      '->',
      ...arcs(t.outputs),
      `[${boundText(t.lower)}, ${boundText(t.upper)}]`,
    ].join(' ');
  return [
    `net ${net.name}`,
    `place ${net.places.map(placeText).join(' ')}`,
    ...net.places
      .filter((place) => place.capacity !== null)
      .map((place) => `capacity ${place.name} = ${place.capacity}`),
    ...(initially.length > 0 ? [`initially ${initially.join(' && ')}`] : []),
    ...net.transitions.map(transitionText),
    '',
  ].join('\n');
}
