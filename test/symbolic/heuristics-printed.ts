// The paper's TA heuristics as printed, for the token in P and one transition, on concrete times.
// "For each symbolic enabling" is read as "for each tuple": over enabled tuples alone, 4 and 5 would be vacuous.
// A future tuple has a new token in each empty input, and perhaps in the others.
import { evaluate, TA } from '../oracle/firing.js';
import { subBounds, type Bound, type Clock } from '../oracle/net.js';

export const [P, Q, R] = [0, 1, 2];

export interface Situation {
  inputs: number[];
  lower: Bound;
  upper: Bound;
  /** The timestamp of the one token in P, Q and R, or null where there is none. */
  stamps: (number | null)[];
  now: number;
}

/** Further than any constant that these tests use. */
const FAR = 12;

function valueOf(bound: Bound, { inputs }: Situation, tuple: number[]): number {
  const enab = Math.max(...inputs.map((place) => tuple[place]));
  return evaluate(bound, (clock) => (clock === 'enab' ? enab : tuple[clock as number]), []);
}

function futureTuples({ inputs, stamps, now }: Situation): number[][] {
  const later = Array.from({ length: FAR + 1 }, (_, delay) => now + delay);
  const options = (place: number) => {
    if (!inputs.includes(place)) return [TA];
    return stamps[place] === null ? later : [stamps[place], ...later];
  };
  return options(Q).flatMap((q) => options(R).map((r) => [stamps[P]!, q, r]));
}

/** Whether every window, now or later, is the same if the token is TA. */
export function mayForget(situation: Situation): boolean {
  const windowOf = (tuple: number[]) => {
    const from = Math.max(valueOf(situation.lower, situation, tuple), situation.now, ...tuple);
    const until = valueOf(situation.upper, situation, tuple);
    return from > until ? 'empty' : `${from} ${until}`;
  };
  return futureTuples(situation).every((tuple) => windowOf(tuple) === windowOf(tuple.with(P, TA)));
}

/** The heuristics that would forget the token. 10.5 is 10 as its text describes it: like 5, for the future. */
export function printedHeuristics(situation: Situation): number[] {
  const { inputs, lower, upper, stamps, now } = situation;
  if (!inputs.includes(P)) return [0];
  const lb = (tuple: number[]) => valueOf(lower, situation, tuple);
  const ub = (tuple: number[]) => valueOf(upper, situation, tuple);
  const reads = (bound: Bound, clock: Clock) =>
    subBounds(bound).some((part) => part.kind === 'term' && part.clock === clock);
  const mentions = (clock: Clock) => reads(lower, clock) || reads(upper, clock);
  const marked = inputs.every((place) => stamps[place] !== null);
  const tuples = marked ? [stamps.map((stamp) => stamp ?? TA)] : futureTuples(situation);

  const enabForm = [lower, upper].every((bound) => bound.kind === 'term' && bound.clock === 'enab');
  const maxForm = lower.kind === 'max' && upper.kind === 'max';
  const sameLower = (tuple: number[]) => lb(tuple.with(P, TA)) === lb(tuple);
  const unchanged = (tuple: number[]) => sameLower(tuple) && ub(tuple.with(P, TA)) === ub(tuple);
  const expired = (tuple: number[]) => now > ub(tuple) && now >= lb(tuple);
  const crossed = (tuple: number[]) => lb(tuple) > ub(tuple) && (now >= lb(tuple) || sameLower(tuple));

  const verdicts: [number, boolean][] = [
    [1, marked && enabForm && inputs.some((place) => place !== P && stamps[place]! >= stamps[P]!)],
    [2, marked && !mentions(P) && !mentions('enab')],
    [3, marked && maxForm && tuples.every(unchanged)],
    [4, marked && tuples.every(expired)],
    [5, marked && tuples.every(crossed)],
    [6, !marked && !mentions(P)],
    [7, !marked && reads(lower, P) && !reads(upper, P) && tuples.every((tuple) => now >= lb(tuple))],
    [8, !marked && maxForm && tuples.every(unchanged)],
    [9, !marked && tuples.every(expired)],
    [10, !marked && tuples.every((tuple) => lb(tuple) > ub(tuple) && now >= lb(tuple))],
    [10.5, !marked && tuples.every(crossed)],
    [11, expired([stamps[P]!, TA, TA])],
  ];
  return verdicts.filter(([, applies]) => applies).map(([heuristic]) => heuristic);
}
