import type { Notice } from './settings.js';

/** Gathers the distinct notices that a state space raises between two barriers. */
export class Notices {
  private readonly raised: Map<string, Notice> = new Map();

  raise(notice: Notice): void {
    this.raised.set(Object.values(notice).join(' '), notice);
  }

  take(): Notice[] {
    const notices = [...this.raised.values()];
    this.raised.clear();
    return notices;
  }
}
