// CSMA/CD: n stations share a bus. A frame takes 808 time units, and a signal crosses the bus in 26. A second sender
// within that time collides, and the bus then jams each station in turn, in no time. A station retries within 52.
// Time bounds in a TB net are closed and never stop time, so both forms use closed guards, and in both a station that
// is due to retry can always sense the bus.
import { range } from './range.mjs';

const FRAME = 808;
const CROSSING = 26;
const BACKOFF = 2 * CROSSING;

export const query = 'AG busy + send1 + send2 <= 2';
export const labels = 'busy,send1,send2';

/** What an attempt to send does, by the phase of the bus: its next phase, and the station's. */
const ATTEMPTS = [
  ['idle', 'active', 'send'],
  ['active', 'collision', 'send'],
  ['busy', 'busy', 'retry'],
  ['collision', 'collision', 'retry'],
];
/** What a jam signal does to a station. */
const JAMS = [
  ['wait', 'wait'],
  ['wait', 'retry'],
  ['send', 'retry'],
  ['retry', 'retry'],
];

const afterJam = (i, n) => (i < n ? `jam${i + 1}` : 'idle');

export function tb(n) {
  // Sensing the bus restamps `collision`, so a second token keeps the time at which it began.
  const timer = (from, to) => (from !== to && to === 'collision' ? ' collided' : '');
  return [
    `net csma_${n}`,
    'place idle{T0} active busy collision collided',
    ...range(n).map((i) => `place wait${i}{T0} send${i} retry${i} jam${i}`),
    `strong spread: active -> busy [enab + ${CROSSING}, enab + ${CROSSING}]`,
    `strong detect: collision collided -> jam1 [enab, collided + ${CROSSING}]`,
    ...range(n).flatMap((i) => [
      ...ATTEMPTS.flatMap(([from, to, next]) => {
        const outputs = `${next}${i} ${to}${timer(from, to)}`;
        return [
          `weak try${i}_${from}: wait${i} ${from} -> ${outputs} [enab, inf]`,
          `strong again${i}_${from}: retry${i} ${from} -> ${outputs} [enab, retry${i} + ${BACKOFF}]`,
        ];
      }),
      `strong end${i}: send${i} busy -> wait${i} idle [send${i} + ${FRAME}, send${i} + ${FRAME}]`,
      ...JAMS.map(
        ([from, to]) => `strong jam${i}_${from}_${to}: jam${i} ${from}${i} -> ${afterJam(i, n)} ${to}${i} [enab, enab]`,
      ),
    ]),
  ];
}

export function tck(n) {
  return [
    `system:csma_${n}`,
    ...['tau', 'send', 'retry', 'end', 'jam', ...range(n).map((i) => `jam${i}`)].map((event) => `event:${event}`),
    'process:Bus',
    'clock:1:y',
    'location:Bus:idle{initial:}',
    `location:Bus:active{invariant:y<=${CROSSING}}`,
    'location:Bus:busy{labels:busy}',
    `location:Bus:collision{invariant:y<=${CROSSING}}`,
    ...range(n).map((i) => `location:Bus:jam${i}{committed:}`),
    ...ATTEMPTS.map(([from, to, event]) => `edge:Bus:${from}:${to}:${event}{${from === to ? '' : 'do:y=0'}}`),
    `edge:Bus:active:busy:tau{provided:y>=${CROSSING}}`,
    'edge:Bus:busy:idle:end{}',
    'edge:Bus:collision:jam1:tau{}',
    ...range(n).map((i) => `edge:Bus:jam${i}:${afterJam(i, n)}:jam${i}{}`),
    ...range(n).flatMap((i) => [
      `process:S${i}`,
      `clock:1:x${i}`,
      `location:S${i}:wait{initial:}`,
      `location:S${i}:send{invariant:x${i}<=${FRAME} : labels:send${i}}`,
      `location:S${i}:retry{invariant:x${i}<=${BACKOFF}}`,
      ...['wait', 'retry'].flatMap((from) =>
        ['send', 'retry'].map((to) => `edge:S${i}:${from}:${to}:${to}{do:x${i}=0}`),
      ),
      `edge:S${i}:send:wait:end{provided:x${i}>=${FRAME}}`,
      ...JAMS.map(([from, to]) => `edge:S${i}:${from}:${to}:jam{do:x${i}=0}`),
      ...['send', 'retry', 'end'].map((event) => `sync:Bus@${event}:S${i}@${event}`),
      `sync:Bus@jam${i}:S${i}@jam`,
    ]),
  ];
}
