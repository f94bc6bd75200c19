/** How long each side of a run waits, in milliseconds. */
export interface Timing {
  readonly heartbeat: number;
  /** Before a message that has had no acknowledgement is sent again. */
  readonly resend: number;
  /** The silence after which a worker is lost. Time with the server out of reach does not count. */
  readonly workerLost: number;
  /** The silence after which a worker drops a job. Time with the server out of reach does not count. */
  readonly coordinatorLost: number;
  /** For the workers that a run starts with, and for any worker once all are lost. */
  readonly join: number;
  /** The longest outage of the server that is ridden out. */
  readonly outage: number;
}

export const DEFAULT_TIMING: Timing = {
  heartbeat: 500,
  resend: 1000,
  workerLost: 6000,
  coordinatorLost: 30_000,
  join: 120_000,
  outage: 300_000,
};
