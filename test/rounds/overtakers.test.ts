import { expect, test } from 'vitest';
import { search } from '../support/search.js';
import { jobOf, runAlone, tokenRing } from './jobs.js';

test('waiting for overtakers keeps the same states as plain rounds, and builds far fewer', async () => {
  const net = tokenRing(8);
  const plain = search(net, { search: 'coarse' });
  const { result } = await runAlone(jobOf(net, { search: 'coarse' }, { product: 'findings' }));
  const { built, kept } = result.history.at(-1)!;
  expect([result.cutOff, kept]).toEqual([null, plain.states.length]);
  expect(built).toBeLessThan(plain.built / 4);
});
