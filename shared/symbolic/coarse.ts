import { Rational } from '../rational.js';
import { countBounds } from './compile.js';
import { termRange } from './masks.js';
import { solePlace, type Term, type TimedNet, type TimedTransition } from './timed-net.js';

// The coarse search gives each place two horizons, after Behrmann, Bouyer, Larsen and Pelánek (2006). Past the lower
// one, growing older opens no window. Past the upper one, growing older closes none. A strong tuple spoils that,
// because time may pass once its window is empty, unless it is *firm*: its window is never empty.

export interface CoarseAnalysis {
  /** By place. Null: no term on that side reads the place. */
  readonly lower: readonly (Rational | null)[];
  readonly upper: readonly (Rational | null)[];
  /** By transition. The upper bound of a firm transition is a deadline with no condition. */
  readonly firm: readonly boolean[];
  /** By place. The search checks each of these assumptions as it goes, and starts again without one that fails. */
  readonly watched: ReadonlyMap<number, Watch>;
}

/** No token of the place grows older than `least`. That is certain while one of the watchers has tuples. */
export interface Watch {
  readonly least: Rational;
  readonly watchers: number[];
}

function constantTerm(term: Term): [number, Rational] | null {
  const place = solePlace(term);
  return place !== null && term.offset.kind === 'constant' ? [place, term.offset.value] : null;
}

/** For a strong transition whose upper bound is a `max` that never lies below the lower bound: its constants. */
function deadlines(transition: TimedTransition): Map<number, Rational> | null {
  if (!transition.strong || transition.upper.length !== 1) return null;
  const terms = transition.upper[0].map(constantTerm);
  if (!terms.every((term) => term !== null)) return null;
  const deadline = new Map(terms);
  const withinDeadline = (term: Term): boolean => {
    const [place, constant] = constantTerm(term) ?? [-1, Rational.ZERO];
    return (deadline.get(place)?.compare(constant) ?? -1) >= 0;
  };
  const ordered =
    terms.every(([, constant]) => constant.sign() >= 0) && transition.lower.every((list) => list.some(withinDeadline));
  return ordered ? deadline : null;
}

function findFirm(timed: TimedNet): Pick<CoarseAnalysis, 'firm' | 'watched'> {
  // A token from before the start may have outlived its deadline already.
  const fresh = timed.places.map(
    (place) => place.anonymous === 0 && place.timed.every(({ variable }) => variable === timed.symbols.length - 1),
  );
  const unwatched = new Set(timed.settings.lessons.unwatched);
  const watched = new Map<number, Watch>();
  const firm = timed.transitions.map((transition, index) => {
    const deadline = deadlines(transition);
    if (!deadline) return false;
    const { inputs, atMost } = transition;
    const coversInputs = deadline.size === inputs.length && inputs.every(({ place }) => deadline.has(place));
    // Such a tuple is enabled from the moment of its newest token, so time never passes its deadline.
    if (coversInputs && atMost.length === 0 && inputs.some(({ place }) => fresh[place])) return true;
    const arc = deadline.size === 1 ? inputs.find(({ place }) => deadline.has(place)) : undefined;
    if (!arc || arc.weight !== 1 || !fresh[arc.place] || unwatched.has(arc.place)) return false;
    const least = deadline.get(arc.place) as Rational;
    const rival = watched.get(arc.place);
    if (!rival || least.compare(rival.least) < 0) watched.set(arc.place, { least, watchers: [index] });
    else if (least.equals(rival.least)) rival.watchers.push(index);
    return true;
  });
  // A firm transition that takes from the place alone watches it too.
  timed.transitions.forEach((transition, index) => {
    const [arc, ...others] = transition.inputs;
    const watch = watched.get(arc.place);
    if (!watch || !firm[index] || others.length > 0 || arc.weight !== 1 || transition.atMost.length > 0) return;
    if ((deadlines(transition)?.get(arc.place)?.compare(watch.least) ?? 1) <= 0) watch.watchers.push(index);
  });
  return { firm, watched };
}

export function analyseCoarse(timed: TimedNet): CoarseAnalysis {
  const { firm, watched } = findFirm(timed);
  const most = countBounds(
    timed.net,
    timed.places.map((place) => place.ceiling),
  );
  const horizons = {
    lower: timed.places.map((): Rational | null => null),
    upper: timed.places.map((): Rational | null => null),
  };
  timed.transitions.forEach((transition, index) => {
    const blocksWhileOpen = transition.strong && !firm[index] && transition.upper.length > 0;
    for (const side of ['lower', 'upper'] as const) {
      for (const term of transition[side].flat()) {
        const place = term.factors[0].place;
        const reach = termRange(term, transition, most).greatest;
        if (reach.sign() < (side === 'lower' ? 1 : 0)) continue;
        for (const counted of blocksWhileOpen ? [horizons.lower, horizons.upper] : [horizons[side]]) {
          counted[place] = Rational.max(counted[place] ?? reach, reach);
        }
      }
    }
  });
  return { ...horizons, firm, watched };
}
