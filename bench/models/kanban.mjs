// The Kanban system of Ciardo and Tilgner, 1996: four cells with n cards each, and no time. A part goes through the
// first cell, then the second and third together, then the fourth. Each cell may send it back for rework.
import { range } from './range.mjs';

/** `{places: {name: tokens}, transitions: {name: [inputs, outputs]}}` */
export function structure(n) {
  const places = {};
  const transitions = {
    arrive: [['cards1'], ['work1']],
    split: [
      ['done1', 'cards2', 'cards3'],
      ['cards1', 'work2', 'work3'],
    ],
    join: [
      ['done2', 'done3', 'cards4'],
      ['cards2', 'cards3', 'work4'],
    ],
    depart: [['done4'], ['cards4']],
  };
  for (const i of range(4)) {
    Object.assign(places, { [`cards${i}`]: n, [`work${i}`]: 0, [`rework${i}`]: 0, [`done${i}`]: 0 });
    transitions[`accept${i}`] = [[`work${i}`], [`done${i}`]];
    transitions[`reject${i}`] = [[`work${i}`], [`rework${i}`]];
    transitions[`redo${i}`] = [[`rework${i}`], [`work${i}`]];
  }
  return { places, transitions };
}

export function tb(n) {
  const { places, transitions } = structure(n);
  return [
    `net kanban_${n}`,
    ...Object.entries(places).map(([name, tokens]) => `place ${name}${tokens > 0 ? `{${tokens}*T0}` : ''}`),
    ...Object.entries(transitions).map(([name, [from, to]]) => `weak ${name}: ${from.join(' ')} -> ${to.join(' ')}`),
  ];
}
