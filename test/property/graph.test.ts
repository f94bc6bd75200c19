import { describe, expect, it } from 'vitest';
import { checkEdges, newTally } from './edges.js';
import { forLinearNets, forZoneNets, TIMEOUT } from './harness.js';
import { checkRuns } from './runs.js';

describe('the merged graph of a random net', { timeout: TIMEOUT }, () => {
  it('has the tails, heads, delays and deadlocks of its concrete states', async () => {
    const tally = newTally();
    await forZoneNets(60, async (net, expected, seed) => {
      await checkEdges(net, expected, {}, tally);
      if (seed % 2 === 0)
        await checkEdges(net, expected, seed % 4 === 0 ? { constraints: 'polyhedra' } : { ta: false }, tally);
    });
    for (const [claim, count] of Object.entries(tally)) expect(count, claim).toBeGreaterThan(0);
  });

  it('holds every concrete run step by step, and has a run to each state', async () => {
    await forZoneNets(30, (net, _, seed) => checkRuns(net, seed));
  });

  it('does so with general linear bounds too', async () => {
    const complete: boolean[] = [];
    await forLinearNets(30, async (net, seed) => complete.push(await checkRuns(net, seed)));
    expect(complete.filter(Boolean).length).toBeGreaterThanOrEqual(complete.length / 3);
  });
});
