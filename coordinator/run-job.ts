import { RunFailure } from '../shared/errors.js';
import type { Job, JobResult } from '../shared/protocol/job.js';
import type { Cluster } from '../shared/protocol/transport.js';
import type { RunOptions } from './options.js';

export type { RoundLoad, RunOptions, WorkerLoad } from './options.js';

/** Runs a job to its end. The cluster stays open. */
export async function runJob(job: Job, cluster: Cluster, options: RunOptions = {}): Promise<JobResult> {
  throw new RunFailure(`Not built yet: ${job.product} ${cluster.workers} ${options.jobName}`);
}
