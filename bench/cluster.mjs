// What a cluster costs and buys: speed on 2 workers, the price of checkpoints, and each process's memory on 4 workers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { agree, format, inTurns, measure, median, printTable, ROOT, tbgraph, withFolder } from './measure.mjs';
import * as kanban from './models/kanban.mjs';

const ROLES = [
  ['worker', /worker-process/],
  ['server', /--config/],
  ['keeper', /keeper/],
  ['coordinator', /explore/],
];

function models(folder, full) {
  const [cards, granularity] = full ? [6, '0.0125'] : [4, '0.1'];
  const file = join(folder, 'kanban.tb');
  writeFileSync(file, kanban.tb(cards).join('\n'));
  const burner = [join(ROOT, 'examples/gas-burner.tb'), '--param', `granularity=${granularity}`, '--max-tokens', '200'];
  return {
    burner: { name: `gas burner ${granularity}`, args: burner },
    kanban: { name: `Kanban ${cards}`, args: [file] },
  };
}

const explore = (model, ...flags) => tbgraph('explore', ...model.args, '--json', ...flags);

function agreeOnGraph(model, runs) {
  const counts = runs.map(({ stdout }) => JSON.parse(stdout)).map(({ states, edges }) => `${states}, ${edges}`);
  for (const count of counts) agree(`states and edges of ${model.name}`, count, counts[0]);
}

async function succeed(command) {
  const run = await measure(command);
  if (run.code !== 0) throw new Error(`${command.join(' ')} exited with ${run.code}\n${run.stderr}`);
  return run;
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** From the run's own log, so that a slow spell of the machine between two runs does not count as a cost. */
function shareOfSaves({ stderr, seconds }) {
  const saves = stderr.split('\n').filter((line) => line.includes('"checkpoint saved"'));
  const saving = saves.reduce((total, line) => total + JSON.parse(line).seconds, 0);
  return saving / (seconds - saving);
}

async function time(model, store, repeats) {
  const two = ['--workers', '2'];
  const saving = [...two, '--checkpoint-dir', store, '--log-level', 'info'];
  const ways = [
    ['one process', []],
    ['2 workers', two],
    ['2 workers, default checkpoints', saving],
    ['2 workers, a checkpoint every 5 s', [...saving, '--checkpoint-every', '5']],
  ];
  const runs = await inTurns(
    ways.map(([, flags]) => ({ command: explore(model, ...flags) })),
    repeats,
  );
  agreeOnGraph(model, runs);
  const rows = runs.map(({ seconds, cpuSeconds, all }, i) => ({
    Run: ways[i][0],
    Time: format.seconds(seconds),
    CPU: format.seconds(cpuSeconds),
    'Speed-up': format.ratio(runs[0].seconds / seconds),
    'Cost of checkpoints': i < 2 ? '' : percent(seconds / runs[1].seconds - 1),
    'Time in saves': i < 2 ? '' : percent(median(all.map(shareOfSaves))),
  }));
  printTable(`Workers and checkpoints: ${model.name}`, rows);
}

/** With a graph file, since the merge is where a process could come to hold the whole graph. */
async function memory(model, graphFile) {
  const alone = await succeed(explore(model, '-o', graphFile));
  const spread = await succeed(explore(model, '-o', graphFile, '--workers', '4'));
  agreeOnGraph(model, [alone, spread]);
  const row = (name, bytes) => ({
    Process: name,
    Peak: format.bytes(bytes),
    'Of one process': `${Math.round((100 * bytes) / alone.bytes)}%`,
  });
  const roleOf = (command) => ROLES.find(([, pattern]) => pattern.test(command))?.[0] ?? command;
  printTable(`Peak memory on 4 workers: ${model.name}`, [
    row('one process', alone.bytes),
    ...spread.processes.map(({ command, bytes }) => row(roleOf(command), bytes)),
  ]);
}

export function run({ repeats, full }) {
  return withFolder(async (folder) => {
    const { burner, kanban } = models(folder, full);
    await time(burner, join(folder, 'checkpoints'), repeats);
    await memory(kanban, join(folder, 'graph.tbg'));
  });
}
