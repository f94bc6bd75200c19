// The FDDI token ring, after Daws, Olivero, Tripakis and Yovine, "The tool Kronos", 1996, with closed guards.
// The holder of the token sends synchronous frames for 20 time units. If the token came early, within the target
// rotation time of its last visit, it may go on with asynchronous frames until that time and 20 more have passed.
// Neither formalism can copy a time, so two timers, a and b, take turns to remember the last visit.
import { range } from './range.mjs';

const SYNCHRONOUS = 20;
const target = (n) => 50 * n;
const TURNS = [
  ['a', 'b'],
  ['b', 'a'],
];

export const query = 'AG async1a + async1b + async2a + async2b <= 1';
export const labels = 'async1,async2';

export function tb(n) {
  const sending = `[enab + ${SYNCHRONOUS}, enab + ${SYNCHRONOUS}]`;
  return [
    `net fddi_${n}`,
    ...range(n).flatMap((i) => [
      `place token${i}${i === 1 ? '{T0}' : ''} rotation${i}{T0}`,
      `place idle${i}a{T0} timer${i}a{T0} late${i}a early${i}a async${i}a`,
      `place idle${i}b timer${i}b late${i}b early${i}b async${i}b`,
    ]),
    ...range(n).flatMap((i) =>
      TURNS.flatMap(([old, fresh]) => {
        const [s, due] = [`${i}${old}`, `rotation${i} + ${target(n)}`];
        const [arrival, restart] = [`token${i} idle${s} rotation${i}`, `rotation${i} timer${i}${fresh}`];
        const release = `idle${i}${fresh} token${(i % n) + 1}`;
        return [
          `strong getLate${s}: ${arrival} timer${s} -> late${s} ${restart} [${due}, token${i}]`,
          `strong getEarly${s}: ${arrival} -> early${s} ${restart} [enab, min(token${i}, ${due})]`,
          `strong pass${s}: late${s} -> ${release} ${sending}`,
          `strong goOn${s}: early${s} -> async${s} ${sending}`,
          `strong finish${s}: async${s} timer${s} -> ${release} [enab, timer${s} + ${target(n) + SYNCHRONOUS}]`,
        ];
      }),
    ),
  ];
}

export function tck(n) {
  return [
    `system:fddi_${n}`,
    'event:tau',
    ...['get', 'release'].flatMap((event) => ['', ...range(n)].map((i) => `event:${event}${i}`)),
    'process:Ring',
    ...range(n).flatMap((i) => [
      `location:Ring:to${i}{${i === 1 ? 'initial: : ' : ''}urgent:}`,
      `location:Ring:at${i}{}`,
    ]),
    ...range(n).flatMap((i) => [
      `edge:Ring:to${i}:at${i}:get${i}{}`,
      `edge:Ring:at${i}:to${(i % n) + 1}:release${i}{}`,
    ]),
    ...range(n).flatMap((i) => [
      `process:S${i}`,
      ...['r', 'a', 'b'].map((clock) => `clock:1:${clock}${i}`),
      ...TURNS.flatMap(([old]) => [
        `location:S${i}:idle_${old}{${old === 'a' ? 'initial:' : ''}}`,
        `location:S${i}:late_${old}{invariant:r${i}<=${SYNCHRONOUS}}`,
        `location:S${i}:early_${old}{invariant:r${i}<=${SYNCHRONOUS}}`,
        `location:S${i}:async_${old}{invariant:${old}${i}<=${target(n) + SYNCHRONOUS} : labels:async${i}}`,
      ]),
      ...TURNS.flatMap(([old, fresh]) => [
        `edge:S${i}:idle_${old}:late_${old}:get{provided:r${i}>=${target(n)} : do:r${i}=0;${fresh}${i}=0}`,
        `edge:S${i}:idle_${old}:early_${old}:get{provided:r${i}<=${target(n)} : do:r${i}=0;${fresh}${i}=0}`,
        `edge:S${i}:late_${old}:idle_${fresh}:release{provided:r${i}>=${SYNCHRONOUS}}`,
        `edge:S${i}:early_${old}:async_${old}:tau{provided:r${i}>=${SYNCHRONOUS}}`,
        `edge:S${i}:async_${old}:idle_${fresh}:release{}`,
      ]),
      ...['get', 'release'].map((event) => `sync:Ring@${event}${i}:S${i}@${event}`),
    ]),
  ];
}
