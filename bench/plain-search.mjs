// What anyone would write first for an untimed net: a breadth-first search over a Set of strings.
// usage: node bench/plain-search.mjs CARDS
import { structure } from './models/kanban.mjs';

const { places, transitions } = structure(Number(process.argv[2]));
const names = Object.keys(places);
const rules = Object.values(transitions).map((sides) => sides.map((side) => side.map((name) => names.indexOf(name))));

let frontier = [Object.values(places)];
const seen = new Set([frontier[0].join()]);
let edges = 0;
while (frontier.length > 0) {
  const next = [];
  for (const marking of frontier) {
    for (const [inputs, outputs] of rules) {
      if (!inputs.every((place) => marking[place] > 0)) continue;
      const successor = marking.slice();
      for (const place of inputs) successor[place]--;
      for (const place of outputs) successor[place]++;
      edges++;
      const key = successor.join();
      if (seen.has(key)) continue;
      seen.add(key);
      next.push(successor);
    }
  }
  frontier = next;
}
console.log(JSON.stringify({ markings: seen.size, edges }));
