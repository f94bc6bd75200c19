import { enablings, fire, initialState, type Enabling, type State } from './firing.js';
import { refine, symbolCount, type OracleNet } from './net.js';
import type { Random } from './random.js';
import { initialStates } from './regions.js';

export interface Step {
  transition: number;
  /** The state after the firing. Its `last` is the firing time, in ticks. */
  state: State;
}

export interface Run {
  initial: State;
  steps: Step[];
}

/** A run stops before its times have so many binary digits that sums of them could be rounded. */
const FINEST = 2 ** 20;
const LATEST = 2 ** 10;

/** The ends of a window come up often, since faults gather there. */
function pickTime({ from, until }: Enabling, random: Random): number {
  const end = Math.min(until, from + 8);
  const onGrid = Math.floor(4 * (from + random.next() * (end - from))) / 4;
  return random.pick([from, end, (from + end) / 2, Math.max(from, onGrid), Math.max(from, onGrid)]);
}

/** Random runs of at most `length` firings. They suit any net, general linear bounds included. */
export function randomRuns(net: OracleNet, random: Random, count: number, length: number): Run[] {
  const starts = initialStates(net, 3);
  return Array.from({ length: count }, () => {
    const run: Run = { initial: random.pick(starts), steps: [] };
    for (let state = run.initial; run.steps.length < length;) {
      const ready = enablings(net, state).filter(({ from, until }) => from <= until);
      if (ready.length === 0) break;
      const enabling = random.pick(ready);
      const time = pickTime(enabling, random);
      if (!Number.isInteger(time * FINEST) || time > LATEST) break;
      state = fire(net, state, enabling, time);
      run.steps.push({ transition: enabling.transition, state });
    }
    return run;
  });
}

/** A trace as the product prints it. Times are absolute and exact: `"0.5"` or `"1/3"`. */
export interface PrintedTrace {
  initial: Readonly<Record<string, string>>;
  steps: readonly { transition: string; time: string }[];
}

function parseFraction(text: string): { top: number; bottom: number } {
  const [decimal, divisor = '1'] = text.split('/');
  const [whole, digits = ''] = decimal.split('.');
  const [top, bottom] = [BigInt(whole + digits), BigInt(divisor) * 10n ** BigInt(digits.length)];
  const common = gcd(top, bottom);
  return { top: Number(top / common), bottom: Number(bottom / common) };
}

function gcd(a: bigint, b: bigint): bigint {
  return b === 0n ? a : gcd(b, a % b);
}

export interface Ending {
  /** Its times are in ticks fine enough for the trace, so compare them only with each other. */
  state: State;
  deadlock: boolean;
}

/** The states in which a trace can end, over every choice of tuples. There are none if it is not a run of the net. */
export function replay(net: OracleNet, trace: PrintedTrace): Ending[] {
  const symbols = Array.from({ length: symbolCount(net) }, (_, symbol) => trace.initial[`T${symbol}`]);
  const fractions = [...symbols, ...trace.steps.map(({ time }) => time)].map(parseFraction);
  const finer = fractions.reduce((all, { bottom }) => (all / Number(gcd(BigInt(all), BigInt(bottom)))) * bottom, 1);
  const fine = refine(net, finer);
  const times = fractions.map(({ top, bottom }) => top * (fine.ticksPerUnit / bottom));
  if (Math.max(finer, ...times) > 2 ** 44) throw new RangeError('the trace is too finely timed to replay exactly');

  let states = [initialState(fine, times.splice(0, symbols.length))].filter((state) => state !== null);
  trace.steps.forEach(({ transition: name }, step) => {
    const time = times[step];
    const next = states.flatMap((state) =>
      enablings(fine, state)
        .filter(
          ({ transition, from, until }) => net.transitions[transition].name === name && from <= time && time <= until,
        )
        .map((enabling) => fire(fine, state, enabling, time)),
    );
    states = [...new Map(next.map((state) => [JSON.stringify(state), state])).values()];
  });
  return states.map((state) => ({ state, deadlock: enablings(fine, state).length === 0 }));
}
