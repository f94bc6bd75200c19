import { describe, expect, it } from 'vitest';
import { Random } from '../oracle/index.js';
import { forZoneNets, TIMEOUT } from './harness.js';
import { checkSearch } from './markings.js';

describe('on random nets, against an explorer of concrete times', { timeout: TIMEOUT }, () => {
  it('the full search finds the same markings and deadlocks', async () => {
    await forZoneNets(400, (net, expected) => checkSearch(net, expected));
  });

  it('the coarse search finds the same markings', async () => {
    await forZoneNets(400, (net, expected) => checkSearch(net, expected, { search: 'coarse' }));
  });

  it('polyhedra find the same markings and deadlocks as zones', async () => {
    await forZoneNets(150, (net, expected) => checkSearch(net, expected, { constraints: 'polyhedra' }));
  });

  it('a clock for the time since the start changes no marking or deadlock', async () => {
    await forZoneNets(150, (net, expected) => checkSearch(net, expected, { startClock: true }));
  });

  it('keeping some or all timestamps exact changes no marking or deadlock', async () => {
    const ended: boolean[] = [];
    await forZoneNets(150, (net, expected, seed) => {
      const keep = new Random(seed).some([...net.places.keys()], 1 + (seed % 2)).sort();
      ended.push(checkSearch(net, expected, { keep }), checkSearch(net, expected, { ta: false }));
    });
    expect(ended.filter(Boolean).length).toBeGreaterThanOrEqual(ended.length / 2);
  });
});
