import type { LinearTerm } from '../constraints/linear.js';
import { offsetValue } from '../symbolic/offset.js';
import type { StateView } from '../symbolic/space.js';
import type { Term, TimedNet, TimedTransition } from '../symbolic/timed-net.js';
import { all, any, belowZero, complement, difference, ZERO, type Formula, type Linear } from './formula.js';

/** A tuple's bounds, relative to `TL`, in the shape that `TimedTransition` has. `lower` includes `TL`. */
interface Window {
  readonly lower: readonly (readonly Linear[])[];
  readonly upper: readonly (readonly Linear[])[];
  readonly isOpen: Formula;
}

/** Where a window opens no later than another closes. */
function opensBy(lower: Window['lower'], upper: Window['upper']): Formula {
  if (lower.some((list) => list.length === 0)) return false;
  const inTime = (opens: readonly Linear[], closes: readonly Linear[]): Formula =>
    any(opens.flatMap((from) => closes.map((until) => belowZero(difference(from, until), false))));
  return all(lower.flatMap((opens) => upper.map((closes) => inTime(opens, closes))));
}

/** The variable of each place's oldest timed token, and then the number of variables. */
export function firstVariables(view: StateView): number[] {
  const first = [0];
  for (const count of view.timed) first.push(first[first.length - 1] + count);
  return first;
}

export function hasTuples({ inputs, atMost }: TimedTransition, countOf: (place: number) => number): boolean {
  for (const { place, weight } of inputs) if (countOf(place) < weight) return false;
  for (const { place, count } of atMost) if (countOf(place) > count) return false;
  return true;
}

/** Which concrete states of a symbolic one let which transitions fire, as formulas over its variables. */
export class Windows {
  private readonly first: readonly number[];
  private readonly countOf: (place: number) => number;
  private deadlines: readonly Window[] | undefined;

  constructor(
    private readonly timed: TimedNet,
    private readonly view: StateView,
  ) {
    this.first = firstVariables(view);
    this.countOf = (place) => view.timed[place] + view.anonymous[place];
  }

  deadlock(): Formula {
    const windows = this.timed.transitions.flatMap((transition) => this.windowsOf(transition));
    return complement(any(windows.map(({ isOpen }) => isOpen)));
  }

  fireable(transition: number): Formula {
    const { transitions } = this.timed;
    const deadlines = (this.deadlines ??= transitions.flatMap((each) => (each.strong ? this.windowsOf(each) : [])));
    const beatsDeadlines = ({ lower }: Window): Formula =>
      all(deadlines.map(({ isOpen, upper }) => any([complement(isOpen), opensBy(lower, upper)])));
    return any(this.windowsOf(transitions[transition]).map((window) => all([window.isOpen, beatsDeadlines(window)])));
  }

  private windowsOf(transition: TimedTransition): Window[] {
    if (!hasTuples(transition, this.countOf)) return [];
    const read = new Set([...transition.lower, ...transition.upper].flat().flatMap((t) => t.factors.map((f) => f.place)));
    const { origin } = this.timed;
    // A tuple gives the variable of the newest token that it takes from a place, and none if that token is TA.
    let tuples = [new Map<number, number>(this.view.timed[origin] > 0 ? [[origin, this.first[origin]]] : [])];
    for (const { place, weight } of transition.inputs.filter((arc) => read.has(arc.place))) {
      const oldest = weight - 1 - this.view.anonymous[place];
      const grown = oldest < 0 ? [...tuples] : [];
      for (let token = Math.max(0, oldest); token < this.view.timed[place]; token++) {
        for (const tuple of tuples) grown.push(new Map(tuple).set(place, this.first[place] + token));
      }
      tuples = grown;
    }
    return tuples.map((tuple) => {
      const values = (list: readonly Term[]): (Linear | null)[] => list.map((term) => this.valueOf(term, tuple));
      const lower = [[ZERO], ...transition.lower.map(values).filter((list) => list.every((value) => value !== null))];
      const upper = transition.upper.map((list) => values(list).filter((value) => value !== null));
      return { lower, upper, isOpen: opensBy(lower, upper) };
    });
  }

  /** Null is minus infinity. */
  private valueOf({ factors, offset }: Term, tuple: ReadonlyMap<number, number>): Linear | null {
    const terms: LinearTerm[] = [];
    for (const { place, factor } of factors) {
      const variable = tuple.get(place);
      if (variable === undefined) return null;
      terms.push({ variable, factor });
    }
    return { terms, constant: offsetValue(offset, this.countOf) };
  }
}
