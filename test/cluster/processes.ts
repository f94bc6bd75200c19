import { execFileSync } from 'node:child_process';

export interface Process {
  pid: number;
  /** As any user of the machine can read it. */
  command: string;
}

function ps(...args: string[]): string[][] {
  try {
    const lines = execFileSync('ps', args, { encoding: 'utf8' }).trim().split('\n');
    return lines.map((line) => line.trim().split(/\s+/));
  } catch {
    // It exits with 1 when no process matches.
    return [];
  }
}

export function commandOf(pid: number): string {
  return ps('-ww', '-o', 'args=', '-p', `${pid}`).flat().join(' ');
}

export function descendants(root: number): Process[] {
  const rows = ps('-A', '-o', 'pid=', '-o', 'ppid=').map((row) => row.map(Number));
  const below = (pid: number): number[] => rows.flatMap(([id, parent]) => (parent === pid ? [id, ...below(id)] : []));
  return below(root).map((pid) => ({ pid, command: commandOf(pid) }));
}

/** A zombie has ended: it only waits for a parent to notice, which in a container may be never. */
export function stillRunning(processes: Process[]): Process[] {
  return processes.filter(({ pid }) => ps('-o', 'stat=', '-p', `${pid}`).some(([state]) => !state.startsWith('Z')));
}
