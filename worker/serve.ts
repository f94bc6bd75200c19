import { RunFailure } from '../shared/errors.js';
import type { Logger } from '../shared/protocol/logger.js';
import type { PhaseHook } from '../shared/protocol/phase.js';
import type { Timing } from '../shared/protocol/timing.js';
import type { Connection } from '../shared/protocol/transport.js';

export interface WorkerOptions {
  readonly logger?: Logger;
  readonly onPhase?: PhaseHook;
  /** Resident bytes at which this worker stops its jobs. By default, most of what the machine or cgroup has. */
  readonly memoryLimit?: number;
  readonly timing?: Partial<Timing>;
}

export interface Worker {
  /** Drops every job, and tells their coordinators. The connection stays open. */
  stop(): Promise<void>;
}

/** Serves any number of jobs, one after another or at once, until it is stopped. */
export function serveWorker(connection: Connection, options: WorkerOptions = {}): Worker {
  throw new RunFailure(`Not built yet: ${connection.transport.maxPayload} ${options.memoryLimit}`);
}
