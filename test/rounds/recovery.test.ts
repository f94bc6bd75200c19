import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import packageJson from '../../package.json' with { type: 'json' };
import { RunFailure } from '../../shared/errors.js';
import type { Phase } from '../../shared/protocol/phase.js';
import { CALLS, subjectOf, VERSION } from '../../shared/protocol/presence.js';
import { cycles, gasBurner, jobOf, newGraphFile, runAlone } from './jobs.js';
import { World } from './world.js';

const JOB = jobOf(gasBurner(), { maxStates: 600 });

function recorder() {
  const lines: string[] = [];
  const note = (_: object, message: string) => void lines.push(message);
  return { lines, logger: { debug() {}, info: note, warn: note } };
}

/** Calls `action` once, the first time that a phase begins in round 12 or later. */
function during(phase: Phase, action: () => void) {
  let done = false;
  return (entered: Phase, round: number) => {
    if (done || entered !== phase || round < 12) return;
    done = true;
    action();
  };
}

async function expectSameBytes(graphFile: string, job = JOB) {
  expect(readFileSync(graphFile).equals((await runAlone(job)).bytes!)).toBe(true);
}

describe('lost workers', () => {
  test.each(['map', 'reduce', 'checkpoint', 'merge'] as const)('one killed in %s costs seconds', async (phase) => {
    const world = new World(1);
    const graphFile = newGraphFile();
    const { lines, logger } = recorder();
    const result = await world.play(() => {
      world.addWorkers(2);
      const { host } = world.addWorker({ onPhase: during(phase, () => host.kill()) });
      return world.run(JOB, { graphFile, logger, checkpointEvery: 0 });
    });
    expect(lines.filter((line) => /lost worker .* going back to round \d\d/.test(line))).toHaveLength(1);
    expect(result.seconds).toBeLessThan(10);
    expect(world.store.blobs.size).toBe(0);
    await expectSameBytes(graphFile);
  });

  test('one that wakes after it was given up disturbs nothing, and is given work again', async () => {
    const world = new World(2, { delay: 40, store: false });
    const graphFile = newGraphFile();
    const { lines, logger } = recorder();
    await world.play(() => {
      world.addWorkers(2);
      const { host } = world.addWorker({ onPhase: during('map', () => (host.frozenUntil = world.now + 9000)) });
      return world.run(JOB, { graphFile, logger });
    });
    expect(lines).toEqual([expect.stringMatching(/lost worker .* going back to the start/), 'a worker joined']);
    await expectSameBytes(graphFile);
  });

  test('one that is always too slow for the heartbeat is in the end waited for', async () => {
    const world = new World(3);
    const graphFile = newGraphFile();
    await world.play(() => {
      const onPhase = (phase: Phase) => void (phase === 'merge' && (host.frozenUntil = world.now + 20_000));
      const { host } = world.addWorker({ onPhase });
      return world.run(JOB, { graphFile });
    });
    await expectSameBytes(graphFile);
  });

  test('one that is stopped says so, and nobody waits for its heartbeat', async () => {
    const world = new World(4);
    const graphFile = newGraphFile();
    const result = await world.play(() => {
      world.addWorker();
      const { worker } = world.addWorker({ onPhase: during('map', () => void worker.stop()) });
      return world.run(JOB, { graphFile });
    });
    expect(result.seconds).toBeLessThan(5);
    await expectSameBytes(graphFile);
  });

  test('with none left the run fails, and says what is saved', async () => {
    const world = new World(5);
    const run = world.play(() => {
      const { host } = world.addWorker({ onPhase: during('map', () => host.kill()) });
      return world.run(JOB, { graphFile: newGraphFile(), checkpointEvery: 0 });
    });
    await expect(run).rejects.toThrow(RunFailure);
    await expect(run).rejects.toThrow(/every worker was lost.*Round 11 is saved/);
  });

  test('a job that kills every worker that it is given fails in the end', async () => {
    const world = new World(6);
    const addDoomed = () => {
      const { host } = world.addWorker({ onPhase: (phase) => void (phase === 'map' && (host.kill(), addDoomed())) });
    };
    const run = world.play(() => (addDoomed(), world.run(JOB, { graphFile: newGraphFile() })));
    await expect(run).rejects.toThrow(/gave up after \d+ attempts at round 1/);
  });

  test('workers that hear the coordinator but not each other end the run', async () => {
    const world = new World(7);
    const run = world.play(() => {
      world.addWorkers(2);
      world.meddle = (subject, message, from) =>
        world.workers.includes(from) && world.workers.some((to) => to.receivers.has(subject)) ? null : message;
      return world.run(JOB, { graphFile: newGraphFile() });
    });
    await expect(run).rejects.toThrow(/cannot reach another/);
  });

  test('too few workers at the start is a failure that gives the count', async () => {
    const world = new World(8);
    const { lines, logger } = recorder();
    const options = { graphFile: newGraphFile(), workers: 3, logger };
    const run = world.play(() => (world.addWorker(), world.run(JOB, options)));
    await expect(run).rejects.toThrow(/1 of 3 workers joined/);
    expect(lines).toEqual([expect.stringContaining('waiting for workers: 1 of 3 have joined')]);
  });
});

describe('a lost server or coordinator', () => {
  test('an outage of a minute costs no work', async () => {
    const world = new World(9);
    const graphFile = newGraphFile();
    const { lines, logger } = recorder();
    await world.play(() => {
      world.addWorkers(3, { onPhase: during('reduce', () => (world.outageUntil = world.now + 60_000)) });
      return world.run(JOB, { graphFile, logger });
    });
    expect(lines.filter((line) => line.includes('going back'))).toEqual([]);
    await expectSameBytes(graphFile);
  });

  test('a server that never comes back fails the run', async () => {
    const world = new World(10);
    const run = world.play(() => {
      world.addWorkers(2, { onPhase: during('map', () => (world.outageUntil = Infinity)) });
      return world.run(JOB, { graphFile: newGraphFile() });
    });
    await expect(run).rejects.toThrow(/the server was out of reach/);
  });

  test('a coordinator that is paused for minutes loses no work, if its workers will wait', async () => {
    const world = new World(17, { store: false });
    const graphFile = newGraphFile();
    const { lines, logger } = recorder();
    await world.play(() => {
      const host = world.host();
      const onPhase = during('reduce', () => (host.frozenUntil = world.now + 120_000));
      // Its timers stand still too, which to the coordinator is the same as an outage.
      host.transport.connected = () => world.now >= host.frozenUntil;
      world.addWorkers(2, { onPhase, timing: { coordinatorLost: 3600_000 } });
      world.meddle = (_, message, from) => {
        // The first answers after the pause are heard before the acknowledgements that it owes.
        const owed = from === host && 'ack' in message && Math.abs(world.now - host.frozenUntil - 500) <= 500;
        return owed ? null : message;
      };
      return world.run(JOB, { graphFile, logger, host });
    });
    expect(lines.filter((line) => line.includes('going back'))).toEqual([]);
    await expectSameBytes(graphFile);
  });

  test('workers drop the job of a coordinator that has died', async () => {
    const world = new World(11);
    const { lines, logger } = recorder();
    await world.play(() => {
      const host = world.host();
      world.addWorkers(2, { logger, onPhase: during('map', () => host.kill()) });
      return world.run(JOB, { graphFile: newGraphFile(), host }).catch(() => {});
    });
    expect(lines.filter((line) => line === 'left a job')).toHaveLength(2);
  });
});

describe('a shared cluster', () => {
  test('a worker that joins late is given partitions, with no going back', async () => {
    const world = new World(12, { delay: 100, jitter: 0.5, store: false });
    const graphFile = newGraphFile();
    const rounds: number[] = [];
    let received = 0;
    await world.play(() => {
      world.addWorker({ onPhase: (phase, round) => void (phase === 'map' && round === 3 && world.addWorker()) });
      return world.run(JOB, {
        graphFile,
        onRound({ round, workers }) {
          rounds.push(round);
          received += workers[1]?.reduceSeconds ?? 0;
        },
      });
    });
    expect(rounds).toEqual(rounds.map((_, i) => i + 1));
    expect(received).toBeGreaterThan(0);
    await expectSameBytes(graphFile);
  });

  test('jobs at once do not mix, even with one name', async () => {
    const world = new World(13, { delay: 20, duplication: 0.1, loss: 0.02 });
    const jobs = [JOB, JOB, jobOf(cycles(5))];
    const files = jobs.map(() => newGraphFile());
    await world.play(() => {
      world.addWorkers(2);
      const { host } = world.addWorker({ onPhase: during('map', () => host.kill()) });
      const options = { jobName: 'same', checkpointEvery: 0 };
      return Promise.all(jobs.map((job, i) => world.run(job, { ...options, graphFile: files[i] })));
    });
    for (const [i, job] of jobs.entries()) await expectSameBytes(files[i], job);
  });

  test("a job's name reaches no subject and no blob's name", async () => {
    const world = new World(14);
    const names = new Set<string>();
    world.meddle = (subject, message) => (names.add(subject), message);
    const onCheckpoint = () => world.store.blobs.forEach((_, name) => names.add(name));
    const options = { graphFile: newGraphFile(), jobName: 'a.*.> \r\n../b', checkpointEvery: 0, onCheckpoint };
    await world.play(() => (world.addWorkers(2), world.run(jobOf(cycles(2)), options)));
    expect([...names].some((name) => name.includes('manifest'))).toBe(true);
    for (const name of names) expect(name).toMatch(/^(tbgraph\.calls|tbgraph\.to\.[a-z0-9]+|[a-z0-9/-]+)$/);
  });

  test('workers of another version are refused by name', async () => {
    const world = new World(15);
    const { lines, logger } = recorder();
    world.meddle = (_, message) => ('version' in message ? { ...message, version: '9.9.9' } : message);
    const run = world.play(() => (world.addWorker({ logger }), world.run(JOB, { graphFile: newGraphFile() })));
    await expect(run).rejects.toThrow(`workers of version 9.9.9 were refused, since this is version ${VERSION}`);
    expect(lines).toEqual([`refused a job from tbgraph 9.9.9: this worker is ${VERSION}`]);
  });

  test("the protocol's version starts with the package's", () => {
    expect(VERSION.split(' ')[0]).toBe(packageJson.version);
  });

  test('malformed messages are logged and dropped', async () => {
    const world = new World(16);
    const graphFile = newGraphFile();
    const { lines, logger } = recorder();
    const stranger = world.host();
    const junk = [null, 7, 'frame', [], {}, -1, 0.5, { kind: {} }];
    world.meddle = (subject, message, from) => {
      if (from === stranger || !world.random.chance(0.3)) return message;
      const field = world.random.pick(Object.keys(message).filter((name) => !['bytes', 'folder'].includes(name)));
      const wrong = world.random.pick(junk.filter((value) => typeof value === 'object' || value === -1));
      if (field !== 'members') stranger.transport.publish(subject, { ...message, [field]: wrong });
      stranger.transport.publish(world.random.pick([subject, CALLS, subjectOf('x')]), Object(world.random.pick(junk)));
      return message;
    };
    await world.play(() => (world.addWorkers(2, { logger }), world.run(JOB, { graphFile, logger })));
    expect(lines).toContain('dropped a malformed message');
    expect(lines.filter((line) => line.includes('going back'))).toEqual([]);
    await expectSameBytes(graphFile);
  });
});

test('a worker lost while the graph goes into a pipe ends the run, since a pipe cannot be written again', async () => {
  const graphFile = newGraphFile();
  execFileSync('mkfifo', [graphFile]);
  const reader = openSync(graphFile, 'r+');
  onTestFinished(() => closeSync(reader));
  const world = new World(18);
  world.meddle = (_, message) => {
    const { bytes } = message as { bytes?: Uint8Array };
    if (bytes && Buffer.from(bytes).includes('"kind":"block"')) world.workers[0].kill();
    return message;
  };
  const run = world.play(() => (world.addWorkers(2), world.run(jobOf(cycles(3)), { graphFile })));
  await expect(run).rejects.toThrow(/lost worker .* the pipe .* has only part of the graph/);
});

// The NATS transport throws for a malformed address, and when its server comes back with a smaller max_payload.
test.each(['worker', 'coordinator'])('a %s outlives a message that its transport refuses to resend', async (side) => {
  const world = new World(19);
  const coordinator = world.host();
  const seen = new Set<unknown>();
  world.meddle = (_, message, from) => {
    const { bytes } = message as { bytes?: Uint8Array };
    if (!bytes || (from === coordinator) !== (side === 'coordinator')) return message;
    if (seen.has(bytes)) throw new RunFailure('over max_payload');
    seen.add(bytes);
    return null;
  };
  const job = jobOf(cycles(2), {}, { product: 'summary' });
  const error = await world.play(() => (world.addWorker(), world.run(job, { host: coordinator }).catch((e) => e)));
  expect(error).toBeInstanceOf(RunFailure);
  world.meddle = (_, message) => message;
  expect((await world.play(() => world.run(job))).summary).toMatchObject({ complete: true });
});
