import { Rational } from '../rational.js';
import { offsetRange, type Range } from './offset.js';
import { solePlace, type Mask, type Term, type TimedPlace, type TimedTransition } from './timed-net.js';

// A token may lose its timestamp when no window, now or later, would change if it were minus infinity. That holds
// when each term that reads it is masked. Later tokens are no older than TL, so they can only mask it further.

export type Forgetting = Pick<TimedPlace, 'masks' | 'horizon'>;

/** Looking for siblings is quadratic, so a term keeps this many at most. Fewer masks only forget less. */
const MOST_SIBLINGS = 64;

/** The range of a term's offset wherever its transition has tuples. `most` bounds each place's count. */
export function termRange(term: Term, transition: TimedTransition, most: readonly number[]): Range {
  return offsetRange(term.offset, (place) => {
    const least = transition.inputs.find((arc) => arc.place === place)?.weight ?? 0;
    return { least: Rational.of(least), greatest: Rational.of(Math.max(least, most[place])) };
  });
}

/** The terms that keep the lower bound as it is while `term`, in `list`, is no greater than they are. */
function lowerSiblings(term: Term, list: readonly Term[], lower: TimedTransition['lower']): Term[] {
  const place = solePlace(term);
  return lower.slice(0, MOST_SIBLINGS).flatMap((other) => {
    if (other.some((each) => each.factors.some((factor) => factor.place === place))) return [];
    const unshared = other.filter((each) => !list.some((own) => own.offset === each.offset && sameFactors(own, each)));
    return unshared.length === 1 ? unshared : [];
  });
}

function sameFactors(a: Term, b: Term): boolean {
  return solePlace(a) !== null && solePlace(a) === solePlace(b);
}

/** Calls `found` with the masks of each `place + offset` term that is not masked from the start. */
function findMasks(
  transition: TimedTransition,
  most: readonly number[],
  found: (place: number, masks: [Mask, ...Mask[]]) => void,
): void {
  const floors = transition.lower
    .filter((list) => list.length === 1)
    .flat()
    .slice(0, MOST_SIBLINGS);
  for (const side of ['lower', 'upper'] as const) {
    for (const list of transition[side]) {
      for (const term of list) {
        const place = solePlace(term);
        if (place === null) continue;
        const reach = termRange(term, transition, most).greatest;
        const behind = (others: readonly Term[], strict: boolean): Mask[] =>
          others
            .filter((other) => solePlace(other) !== null)
            .map((other) => ({
              place: solePlace(other),
              lead: reach.sub(termRange(other, transition, most).least),
              strict,
            }));
        const past: Mask = { place: null, lead: reach, strict: side === 'upper' };
        // An upper term below a lower one cannot be what holds a window open.
        const closed = side === 'upper' ? behind(floors, true) : [];
        const holdsAlways = (mask: Mask): boolean => mask.lead.sign() < (mask.strict ? 0 : 1);
        if (holdsAlways(past) || closed.some((mask) => mask.place === place && holdsAlways(mask))) continue;
        const siblings = side === 'upper' ? list.slice(0, MOST_SIBLINGS) : lowerSiblings(term, list, transition.lower);
        found(place, [past, ...[...behind(siblings, false), ...closed].filter((mask) => mask.place !== place)]);
      }
    }
  }
}

function atLeastAsStrict(a: Mask, b: Mask): boolean {
  const order = a.lead.compare(b.lead);
  return order > 0 || (order === 0 && (a.strict || !b.strict));
}

/** Drops repeated lists, and those that the strictest list with only the past to mask it already implies. */
function prune(lists: readonly (readonly Mask[])[]): (readonly Mask[])[] {
  let strictest: Mask | null = null;
  for (const [past, sibling] of lists)
    if (!sibling && (!strictest || atLeastAsStrict(past, strictest))) strictest = past;
  const open = lists.filter(([past]) => !strictest || !atLeastAsStrict(strictest, past));
  const distinct = [...new Map(open.map((list) => [JSON.stringify(list), list])).values()];
  return strictest ? [[strictest], ...distinct] : distinct;
}

/** For each place, when its tokens may be forgotten. `most` bounds the count of each place that an offset reads. */
export function findForgetting(transitions: readonly TimedTransition[], most: readonly number[]): Forgetting[] {
  const lists = most.map((): Mask[][] => []);
  const general = new Set<number>();
  for (const transition of transitions) {
    findMasks(transition, most, (place, masks) => lists[place].push(masks));
    for (const { factors } of [...transition.lower, ...transition.upper].flat()) {
      if (factors.length > 1) for (const { place } of factors) general.add(place);
    }
  }
  return lists.map((own, place) => {
    if (general.has(place)) return { masks: null, horizon: null };
    return { masks: prune(own), horizon: own.reduce((age, [past]) => Rational.max(age, past.lead), Rational.ZERO) };
  });
}
