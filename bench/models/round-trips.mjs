// General linear bounds: n clients each send a request within 2 time units and get a reply 1 to 4 later. Each then
// waits as long again as its reply took, which may take it past a common deadline at 7.
import { range } from './range.mjs';

/** Each client is in any of four phases before the deadline, and awaits no reply after it. */
export function markingCount(n) {
  return 4 ** n + 2 ** n;
}

export function tb(n) {
  return [
    `net round_trips_${n}`,
    'place open{T0} closed',
    ...range(n).map((i) => `place ready${i}{T0} sent${i} request${i} ack${i} done${i}`),
    'strong close: open -> closed [enab + 7, enab + 7]',
    ...range(n).flatMap((i) => [
      `strong send${i}: ready${i} -> sent${i} request${i} [enab, enab + 2]`,
      `strong reply${i}: request${i} -> ack${i} [enab + 1, enab + 4]`,
      `strong settle${i}: sent${i} ack${i} -> done${i} [2*ack${i} - sent${i}, 2*ack${i} - sent${i}]`,
    ]),
  ];
}
