import { pack } from 'msgpackr';
import { describe, expect, test } from 'vitest';
import { example, tbgraphJson, tempFolder } from '../support/cli.js';
import { plainClient } from './connect.js';
import { BURNER, IGNITE, reference, SAVING_OFTEN, startExplore, startWorker } from './runs.js';
import { startServer } from './server.js';

const ROUND_TRIP = [example('round-trip.tb')];

describe('long-lived workers', () => {
  test('serve several jobs at once and in turn, with no model file', async () => {
    const { url } = await startServer();
    await Promise.all([1, 2].map(() => startWorker(url, [], { cwd: tempFolder() })));
    const flags = ['--nats', url, '--workers', '2', ...SAVING_OFTEN];
    // The first two have the same model and settings, and so the same name.
    const models = [BURNER, BURNER, ROUND_TRIP];
    const graphs = await Promise.all(models.map((model) => startExplore(model, flags).graph()));
    for (const [i, model] of models.entries()) expect(graphs[i]).toBe(await reference(model));

    const check = ['check', ...BURNER, 'max Conc', 'EF deadlock'];
    const [there, here] = await Promise.all([tbgraphJson([...check, ...flags]), tbgraphJson(check)]);
    expect(there.json.results).toEqual(here.json.results);
  });

  test('log and drop malformed messages on every subject of a run', async () => {
    const { url } = await startServer();
    const worker = await startWorker(url);
    const other = await plainClient(url);
    const seen = new Set<string>();
    const malformed = [Buffer.from('ddffffffff', 'hex'), pack(null), pack([1]), pack({ kind: 7 })];
    other.subscribe('tbgraph.>', {
      callback(_, { subject }) {
        if (!seen.has(subject)) malformed.forEach((data) => other.publish(subject, data));
        seen.add(subject);
      },
    });
    await other.flush();
    const run = startExplore(BURNER, ['--nats', url]);
    expect(await run.graph()).toBe(await reference(BURNER));
    expect((await run.done).stderr).toContain('malformed');
    await worker.logged(/malformed/);
  });

  test('need neither JetStream nor large messages, unless checkpoints are asked for', async () => {
    const { url } = await startServer({ jetstream: false, config: 'max_payload: 16384' });
    await Promise.all([startWorker(url), startWorker(url)]);
    expect(await startExplore(BURNER, ['--nats', url, '--workers', '2']).graph()).toBe(await reference(BURNER));
    const { code, stderr } = await startExplore(IGNITE, ['--nats', url, '--checkpoint-every', '1']).done;
    expect([code, stderr]).toEqual([2, expect.stringContaining('JetStream')]);
  });
});
