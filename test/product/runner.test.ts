import { expect, test } from 'vitest';
import { readNet } from '../../library/index.js';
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
