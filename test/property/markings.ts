import type { Settings } from '../../shared/symbolic/settings.js';
import type { Behaviour, OracleNet } from '../oracle/index.js';
import { search } from '../support/search.js';
import { demand, productNet } from './harness.js';

type Found = Pick<Behaviour, 'markings' | 'deadMarkings'> & { complete: boolean };

/** An incomplete graph may lack markings and deadlocks, but must invent none. */
export function compareMarkings(found: Found, expected: Behaviour, deadlocks = true): void {
  for (const kind of deadlocks ? (['markings', 'deadMarkings'] as const) : (['markings'] as const)) {
    const invented = [...found[kind]].filter((marking) => !expected[kind].has(marking));
    const missed = [...expected[kind]].filter((marking) => !found[kind].has(marking));
    demand(invented.length === 0, `the engine invents no ${kind}`, () => invented);
    demand(missed.length === 0 || !found.complete, `the engine misses no ${kind}`, () => missed);
  }
}

/** Compares one search with the oracle, and says whether it ended. It must, unless it keeps some timestamps exact. */
export function checkSearch(net: OracleNet, expected: Behaviour, settings: Partial<Settings> = {}): boolean {
  const mayNotEnd = settings.ta === false || settings.keep !== undefined;
  const found = search(productNet(net), { maxStates: mayNotEnd ? 150 : 20_000, maxTokens: 8, ...settings });
  compareMarkings(found, expected, settings.search !== 'coarse');
  demand(found.complete || mayNotEnd, 'the search of a bounded net ends');
  return found.complete;
}
