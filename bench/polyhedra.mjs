// What general linear constraints cost: on a net that needs them, and against zones on one that does not.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { agree, format, inTurns, printTable, ROOT, tbgraph, withFolder } from './measure.mjs';
import { markingCount, tb } from './models/round-trips.mjs';

const CLIENTS = 4;

export async function run({ repeats }) {
  await withFolder(async (folder) => {
    const file = join(folder, 'round-trips.tb');
    writeFileSync(file, tb(CLIENTS).join('\n'));
    const burner = tbgraph('explore', join(ROOT, 'examples/gas-burner.tb'), '--param', 'granularity=0.5', '--json');
    const contenders = [
      { name: 'gas burner 0.5, zones', command: burner },
      { name: 'gas burner 0.5, polyhedra', command: [...burner, '--constraints', 'polyhedra'] },
      { name: `round trips ${CLIENTS}, polyhedra`, command: tbgraph('explore', file, '--json') },
    ];
    const runs = await inTurns(contenders, repeats);
    const results = runs.map(({ stdout }) => JSON.parse(stdout));
    const [zones, polyhedra, trips] = results;
    for (const count of ['markings', 'deadMarkings']) agree(count, polyhedra[count], zones[count]);
    agree('markings of the round trips', trips.markings, markingCount(CLIENTS));
    const rows = runs.map(({ seconds, bytes }, i) => ({
      model: contenders[i].name,
      states: format.count(results[i].states),
      time: format.seconds(seconds),
      'of which search': format.seconds(results[i].seconds),
      memory: format.bytes(bytes),
    }));
    printTable('Polyhedra', rows);
    const [whole, search] = [runs[1].seconds / runs[0].seconds, polyhedra.seconds / zones.seconds].map(format.ratio);
    console.log(`\nOn the gas burner polyhedra take ${whole} the time of zones, or ${search} without start-up.`);
  });
}
