import { RunFailure } from '../shared/errors.js';
import type { Cluster } from '../shared/protocol/transport.js';
import type { WorkerOptions } from '../worker/serve.js';

/** One worker in this process, with no server and no checkpoint store. */
export function inProcessCluster(options: WorkerOptions = {}): Cluster {
  throw new RunFailure(`Not built yet: ${options.memoryLimit}`);
}
