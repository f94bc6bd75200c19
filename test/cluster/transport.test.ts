import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import type { Transport } from '../../shared/protocol/transport.js';
import { connectTo, plainClient, until } from './connect.js';
import { freePort, startRelay, startServer } from './server.js';

/** Subscribes, and waits until the server knows of it. */
async function listen(transport: Transport, subject: string) {
  const received: unknown[] = [];
  const stop = transport.subscribe(subject, (message) => received.push(message));
  await roundTrip(transport);
  return { received, stop };
}

async function roundTrip(transport: Transport) {
  const subject = `echo.${randomBytes(4).toString('hex')}`;
  let heard = false;
  const stop = transport.subscribe(subject, () => (heard = true));
  await until(() => heard || void transport.publish(subject, {}));
  stop();
}

describe('the transport on NATS', () => {
  test('carries plain data and full batches, which stay intact while later ones arrive', async () => {
    const { url } = await startServer({ jetstream: false });
    const [{ transport: from }, { transport: to }] = [await connectTo(url), await connectTo(url)];
    const { received } = await listen(to, 'a.b');
    const plain = { text: 'é\n"', numbers: [0, -1, 2 ** 53 - 1, 0.1, Infinity], none: null, nested: [{ yes: true }] };
    const sizes = [0, 1, 1000, 70_000, from.maxPayload, 3, from.maxPayload, from.maxPayload];
    const batches = sizes.map((size) => randomBytes(size));
    from.publish('a.b', plain);
    for (const data of batches) from.publish('a.b', { data });
    await until(() => received.length === 1 + sizes.length);
    expect(received[0]).toEqual(plain);
    const intact = batches.map((data, i) => data.equals((received[i + 1] as { data: Uint8Array }).data));
    expect(intact).toEqual(sizes.map(() => true));
  });

  test("keeps its batches within a server's smaller max_payload", async () => {
    const { transport } = await connectTo((await startServer({ jetstream: false, config: 'max_payload: 32768' })).url);
    const { received } = await listen(transport, 'a');
    transport.publish('a', { kind: 'batch', data: new Uint8Array(transport.maxPayload) });
    await until(() => received.length === 1);
    expect(() => transport.publish('a', { data: new Uint8Array(40_000) })).toThrow(/max_payload of 32768/);
  });

  test('logs and drops malformed messages, without filling the log, and goes on', async () => {
    const { url } = await startServer({ jetstream: false });
    const { transport, logs } = await connectTo(url);
    const { received } = await listen(transport, 'a');
    const other = await plainClient(url);
    const malformed = ['', 'a5', '810102ff', 'ddffffffff', 'dfffffffff', 'c6ffffffff', 'd47f00', '91'.repeat(100_000)];
    for (let i = 0; i < 100; i++) other.publish('a', Buffer.from(malformed[i % malformed.length], 'hex'));
    await other.flush();
    transport.publish('a', { last: true });
    await until(() => received.length > 0);
    expect(received).toEqual([{ last: true }]);
    expect(logs).toEqual(Array(18).fill('dropped a malformed message'));
  });

  test('delivers nothing after a subscription ends, and what was sent just before closing', async () => {
    const { url } = await startServer({ jetstream: false });
    const [{ transport: from }, { transport: to }] = [await connectTo(url), await connectTo(url)];
    const [ended, open] = [await listen(to, 'a'), await listen(to, 'a')];
    ended.stop();
    from.publish('a', { goodbye: true });
    await from.close();
    await until(() => open.received.length === 1);
    expect(ended.received).toEqual([]);
  });

  test('refuses a subject that is not exact', async () => {
    const { transport } = await connectTo((await startServer({ jetstream: false })).url);
    for (const subject of ['a.>', 'a.*', 'a b', 'a\r\nPING', 'a..b', '']) {
      expect(() => transport.publish(subject, {})).toThrow(/not an exact subject/);
      expect(() => transport.subscribe(subject, () => {})).toThrow(/not an exact subject/);
    }
  });

  test('comes back after a restart, with subscriptions from before and during the outage', async () => {
    const server = await startServer({ jetstream: false });
    const { transport } = await connectTo(server.url);
    const before = await listen(transport, 'a');
    await server.kill();
    await until(() => !transport.connected());
    const during: unknown[] = [];
    transport.subscribe('a', (message) => during.push(message));
    transport.publish('a', { lost: true });
    await server.start();
    await until(() => transport.connected());
    transport.publish('a', { back: true });
    await roundTrip(transport);
    expect([before.received, during]).toEqual([[{ back: true }], [{ back: true }]]);
  });

  test('knows that the server is out of reach when the network only falls silent', async () => {
    const relay = await startRelay(await startServer({ jetstream: false }));
    const { transport } = await connectTo(relay.url);
    expect(transport.connected()).toBe(true);
    relay.cut();
    await until(() => !transport.connected(), 10_000);
    relay.mend();
    await until(() => transport.connected());
  });

  test('takes the next of several servers when one is down', async () => {
    const { url } = await startServer({ jetstream: false });
    const { transport } = await connectTo(`nats://127.0.0.1:${await freePort()}, ${url}`);
    expect(transport.connected()).toBe(true);
  });
});
