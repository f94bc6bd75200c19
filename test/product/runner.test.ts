import { expect, test } from 'vitest';
import { check, parseNet, readNet } from '../../library/index.js';
import { prepare } from '../../library/prepare.js';
import { withRunner } from '../../library/runner.js';
import { example, tempFolder } from '../support/cli.js';

test('of two jobs in one resumed run, the first goes on from the checkpoint and the second starts afresh', async () => {
  const job = { ...prepare(await readNet(example('ignite.tb')), {}), goals: [], product: 'summary' as const };
  const checkpointDir = tempFolder();
  const controller = new AbortController();
  const onProgress = ({ round }) => round >= 3 && controller.abort();
  const stopped = await withRunner({ checkpointDir, signal: controller.signal, onProgress }, (run) => run(job, {}));
  expect(stopped.cutOff).toEqual({ kind: 'interrupted' });
  const resumed = { checkpointDir, resume: true };
  const both = await withRunner(resumed, async (run) => [await run(job, {}), await run(job, {})]);
  expect(both.map(({ summary }) => summary?.states)).toEqual([14, 14]);
});

test('a check that was interrupted in its second exploration goes on from there', async () => {
  const net = parseNet('place Tick{T0} Old{T0} Fuel{60*TA}\nstrong t: Tick Fuel -> Tick [enab + 1, enab + 1]');
  const queries = ['EF time(Tick) - time(Old) >= 2', 'AG Old = 1'];
  const checkpointDir = tempFolder();
  const controller = new AbortController();
  const onProgress = ({ round }) => round >= 30 && controller.abort();
  const stopped = await check(net, queries, { checkpointDir, signal: controller.signal, onProgress });
  expect(stopped.results.map(({ answer }) => answer)).toEqual([true, 'unknown']);
  const rounds = new Set<number>();
  const resumed = await check(net, queries, {
    checkpointDir,
    resume: true,
    onProgress: ({ round }) => rounds.add(round),
  });
  expect(resumed.results.map(({ answer }) => answer)).toEqual([true, true]);
  expect([rounds.has(20), rounds.has(50)]).toEqual([false, true]);
});
