// General linear bounds: n clients each send a request within 2 time units and get a reply 1 to 4 later. Each then
// waits as long again as its reply took, and is late if that passes a common deadline.
import { range } from './range.mjs';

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
