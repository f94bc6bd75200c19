// Dense time, made finite without loss. Bounds compare timestamps up to whole ticks, so two states behave alike when
// their ages agree in whole ticks and in the order of their fractions, and ages past every constant do not matter.
// One concrete state stands for each such region.
import { initialState, TA, type State } from './firing.js';
import { symbolCount, type Bound, type Clock, type OracleNet } from './net.js';

/** The oldest age that matters, for each timestamp of a state. */
export interface Reach {
  tokens: number[];
  sources: number[];
  origin: number;
}

/** The largest constant that any bound adds to each timestamp, while no place holds more than `maxTokens`. */
export function reachOf(net: OracleNet, maxTokens: number): Reach {
  const reach = { tokens: net.places.map(() => -1), sources: net.transitions.map(() => -1), origin: -1 };
  net.transitions.forEach(({ inputs, lower, upper }, index) => {
    const note = (clock: Clock, ticks: number) => {
      if (clock === 'origin') reach.origin = Math.max(reach.origin, ticks);
      else if (clock !== 'enab') reach.tokens[clock] = Math.max(reach.tokens[clock], ticks);
      else if (inputs.length === 0) reach.sources[index] = Math.max(reach.sources[index], ticks);
      else for (const { place } of inputs) note(place, ticks);
    };
    const visit = (bound: Bound, outer: number) => {
      if (bound.kind === 'linear') throw new Error('a general linear bound has no regions');
      if ('args' in bound) for (const arg of bound.args) visit(arg, outer + bound.plus);
      if (bound.kind !== 'term') return;
      note(bound.clock, outer + bound.plus + Math.max(0, bound.perToken?.ticks ?? 0) * maxTokens);
    };
    visit(lower, 0);
    visit(upper, 0);
  });
  return reach;
}

export function longest(reach: Reach): number {
  return Math.max(0, reach.origin, ...reach.tokens, ...reach.sources);
}

export function timestamps(state: State): number[] {
  const found = [state.origin];
  for (const time of state.sources) found.push(time);
  for (const tokens of state.tokens) for (const time of tokens) found.push(time);
  return found;
}

/** The distinct fractional parts of some times, ascending from 0. */
function fractionsOf(times: number[]): number[] {
  const fractions = [0];
  for (const time of times) {
    if (time === TA) continue;
    const fraction = time - Math.floor(time);
    if (!fractions.includes(fraction)) fractions.push(fraction);
  }
  return fractions.sort((a, b) => a - b);
}

/** One time from each region of `[from, until]`, as whole ticks and the fractions of `known` cut it up. */
export function regionTimes(known: number[], from: number, until: number): number[] {
  const fractions = fractionsOf(known);
  const times: number[] = [];
  for (let whole = Math.floor(from); whole <= until; whole++) {
    fractions.forEach((fraction, i) => {
      for (const time of [whole + fraction, whole + (fraction + (fractions[i + 1] ?? 1)) / 2]) {
        if (from <= time && time <= until) times.push(time);
      }
    });
  }
  return times;
}

/** Regions put their fractions on multiples of `1 / SLOTS`. */
const SLOTS = 64;

export interface Region {
  /** Its last firing is at time 0. */
  state: State;
  /** The fractional part of the marked instant, if there is one. */
  mark: number;
  key: string;
}

/** The region of a state. `mark` is one more instant whose fraction is to keep its place among the others. */
export function regionOf(state: State, reach: Reach, mark = TA): Region {
  const move = (time: number, limit: number) => (state.last - time > limit ? TA : time - state.last);
  const moved: State = {
    tokens: state.tokens.map((tokens, place) => tokens.map((time) => move(time, reach.tokens[place]))),
    sources: state.sources.map((time, transition) => move(time, reach.sources[transition])),
    last: 0,
    origin: move(state.origin, reach.origin),
  };
  const fractions = fractionsOf([mark - state.last, ...timestamps(moved)]);
  if (fractions.length > SLOTS) throw new Error('too many distinct timestamps for a region');
  const codes: number[] = [];
  const snap = (time: number) => {
    const whole = Math.floor(time);
    const snapped = time === TA ? TA : whole + fractions.indexOf(time - whole) / SLOTS;
    codes.push(time === TA ? 1 : 2 + SLOTS - snapped * SLOTS);
    return snapped;
  };
  for (const times of [...moved.tokens, moved.sources]) {
    for (let i = 0; i < times.length; i++) times[i] = snap(times[i]);
    codes.push(0);
  }
  moved.origin = snap(moved.origin);
  const markAt = mark - state.last;
  const snappedMark = snap(mark === TA ? TA : markAt - Math.floor(markAt));
  return { state: moved, mark: snappedMark, key: codes.join() };
}

/** Initial states from every region. A gap between symbols that is past every constant needs just one more tick. */
export function initialStates(net: OracleNet, reach: number, readsOrigin = true): State[] {
  const gap = 1 + Math.max(reach, ...net.initially.map(({ ticks }) => Math.abs(ticks)));
  const firstMatters = readsOrigin || net.initially.some(({ right }) => right === null);
  let choices = (firstMatters ? regionTimes([], 0, gap) : [0]).map((time) => [time]);
  for (let symbol = 1; symbol < symbolCount(net); symbol++) {
    choices = choices.flatMap((times) => {
      const previous = times[symbol - 1];
      return regionTimes(times, previous, previous + gap).map((time) => [...times, time]);
    });
  }
  return choices.map((symbols) => initialState(net, symbols)).filter((state) => state !== null);
}
