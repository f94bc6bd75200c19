// Fischer's mutual exclusion protocol. A process writes its id within 10 time units of its request, and enters at
// least `wait` units after the write. It is safe when `wait` is over 10.
import { range } from './range.mjs';

export const query = 'AG cs1 + cs2 <= 1';
export const labels = 'cs1,cs2';

export function tb(n, wait = 11) {
  const ids = range(n);
  return [
    `net fischer_${n}`,
    `place id0{T0} ${ids.map((i) => `id${i}`).join(' ')}`,
    ...ids.map((i) => `place idle${i}{T0} req${i} wait${i} cs${i}`),
    ...ids.flatMap((i) => [
      `weak request${i}: idle${i} id0 -> req${i} id0 [enab, inf]`,
      `weak retry${i}: wait${i} id0 -> req${i} id0 [enab, inf]`,
      `weak enter${i}: wait${i} id${i} -> cs${i} id${i} [wait${i} + ${wait}, inf]`,
      ...[0, ...ids].flatMap((j) => [
        `strong write${i}_${j}: req${i} id${j} -> wait${i} id${i} [enab, req${i} + 10]`,
        `weak leave${i}_${j}: cs${i} id${j} -> idle${i} id0 [enab, inf]`,
      ]),
    ]),
  ];
}

export function tck(n, wait = 11) {
  return [
    `system:fischer_${n}`,
    'event:tau',
    `int:1:0:${n}:0:id`,
    ...range(n).flatMap((i) => [
      `process:P${i}`,
      `clock:1:x${i}`,
      `location:P${i}:idle{initial:}`,
      `location:P${i}:req{invariant:x${i}<=10}`,
      `location:P${i}:wait{}`,
      `location:P${i}:cs{labels:cs${i}}`,
      `edge:P${i}:idle:req:tau{provided:id==0 : do:x${i}=0}`,
      `edge:P${i}:wait:req:tau{provided:id==0 : do:x${i}=0}`,
      `edge:P${i}:wait:cs:tau{provided:x${i}>=${wait}&&id==${i}}`,
      `edge:P${i}:req:wait:tau{do:x${i}=0;id=${i}}`,
      `edge:P${i}:cs:idle:tau{do:id=0}`,
    ]),
  ];
}
