import { enablings, fire, markingOf, TA } from './firing.js';
import type { OracleNet } from './net.js';
import {
  initialStates,
  longest,
  reachOf,
  regionOf,
  regionTimes,
  timestamps,
  type Reach,
  type Region,
} from './regions.js';

export interface ExploreOptions {
  /** The explorer gives up past these. */
  maxRegions?: number;
  maxTokens?: number;
  /** Also finds earliest times, which takes several times more regions. */
  earliest?: boolean;
  /** Tells ages apart for longer than the net needs. It must make no difference. */
  reach?: Reach;
}

/** The greatest lower bound on the time since the start. Divide by `ticksPerUnit` for the printed net's time. */
export interface Earliest {
  ticks: number;
  attained: boolean;
}

/** Markings are token counts by place, joined with commas. */
export interface Behaviour {
  markings: Set<string>;
  /** The markings that some deadlock has. */
  deadMarkings: Set<string>;
  fired: Set<number>;
  /** By marking. Both are empty unless asked for. */
  earliest: Map<string, Earliest>;
  earliestDeadlock: Map<string, Earliest>;
  regions: number;
}

/** All that a net with no general linear bound can do, exactly, or null if that is past the limits. */
export function explore(net: OracleNet, options: ExploreOptions = {}): Behaviour | null {
  const { maxRegions = 20_000, maxTokens = 4, earliest = false, reach = reachOf(net, maxTokens) } = options;
  const found: Behaviour = {
    markings: new Set(),
    deadMarkings: new Set(),
    fired: new Set(),
    earliest: new Map(),
    earliestDeadlock: new Map(),
    regions: 0,
  };
  // Regions are visited in order of rank: 2n is exactly n ticks after the start, and 2n + 1 is between n and n + 1.
  const waiting: Region[][] = [];
  const ranks = new Map<string, number>();
  const add = (region: Region, elapsed: number) => {
    const rank = earliest ? Math.floor(elapsed) + Math.ceil(elapsed) : 0;
    if ((ranks.get(region.key) ?? Infinity) <= rank) return;
    ranks.set(region.key, rank);
    (waiting[rank] ??= []).push(region);
  };
  if (net.places.some(({ tokens }) => tokens.length > maxTokens)) return null;
  const patience = longest(reach) + 1;
  for (const state of initialStates(net, longest(reach), reach.origin >= 0)) {
    add(regionOf(state, reach, earliest ? state.last : TA), 0);
  }

  for (let rank = 0; rank < waiting.length; rank++) {
    for (const { state, mark, key } of waiting[rank] ?? []) {
      if (ranks.get(key) !== rank) continue;
      if (ranks.size > maxRegions) return null;
      const marking = markingOf(state).join();
      const enabled = enablings(net, state);
      const when = { ticks: rank >> 1, attained: rank % 2 === 0 };
      if (earliest && !found.markings.has(marking)) found.earliest.set(marking, when);
      found.markings.add(marking);
      if (enabled.length === 0) {
        if (earliest && !found.deadMarkings.has(marking)) found.earliestDeadlock.set(marking, when);
        found.deadMarkings.add(marking);
      }
      const start = earliest ? mark - Math.ceil(rank / 2) : TA;
      const known = [start, ...timestamps(state)];
      for (const enabling of enabled) {
        for (const time of regionTimes(known, enabling.from, Math.min(enabling.until, patience))) {
          found.fired.add(enabling.transition);
          const next = fire(net, state, enabling, time);
          if (next.tokens.some((tokens) => tokens.length > maxTokens)) return null;
          add(regionOf(next, reach, start), time - start);
        }
      }
    }
  }
  found.regions = ranks.size;
  return found;
}
