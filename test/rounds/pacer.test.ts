import { expect, onTestFinished, test, vi } from 'vitest';
import { MemoryGuard } from '../../worker/memory-guard.js';
import { Pacer } from '../../worker/pacer.js';

test('one slow piece of work after many cheap ones ends the turn, and the pacer then stays due', () => {
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const pacer = new Pacer(new MemoryGuard());
  pacer.begin();
  for (let piece = 0; piece < 200; piece++) expect(pacer.due()).toBe(false);
  expect(pacer.dueNow()).toBe(false);
  now = 1000;
  expect([pacer.dueNow(), pacer.due(), pacer.due()]).toEqual([true, true, true]);
});
