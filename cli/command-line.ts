import { createRequire } from 'node:module';
import type { Argv } from 'yargs';
import type createYargs from 'yargs/yargs';
import { InputError } from '../shared/errors.js';
import { EXIT, type Command, type ExitCode } from './command.js';

const require = createRequire(import.meta.url);

export async function runCommandLine(words: readonly string[]): Promise<ExitCode> {
  let exitCode: ExitCode = EXIT.ok;
  const yargs = (require('yargs/yargs') as typeof createYargs)(words);
  function add<Args>(usage: string, summary: string, load: () => Promise<Command<Args>>): void {
    yargs.command<Args>(usage, summary, async (builder: Argv) => (await load()).options(builder), async (args) => {
      exitCode = await (await load()).run(args);
    });
  }
  add('explore <model>', "Build a net's symbolic graph and summarise it", () => import('./explore.js'));
  add('check <input> [query..]', 'Answer queries about a model or a saved graph', () => import('./check.js'));
  add('export <input>', 'Write the graph as a picture, a web page or data', () => import('./export.js'));
  add('convert <model>', 'Convert a net between .tb and PNML', () => import('./convert.js'));
  add('worker', 'Serve jobs on a NATS cluster', () => import('./worker.js'));
  await yargs
    .scriptName('tbgraph')
    .parserConfiguration({ 'parse-numbers': false, 'parse-positional-numbers': false, 'dot-notation': false, 'greedy-arrays': false })
    .strict()
    .exitProcess(false)
    .fail((message, error) => { throw message ? new InputError(message) : error; })
    .parseAsync();
  return exitCode;
}
