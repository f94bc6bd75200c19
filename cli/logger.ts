import { createRequire } from 'node:module';
import type pino from 'pino';
import type { Argv } from 'yargs';
import type { Logger } from '../shared/protocol/logger.js';
import { note } from './messages.js';

const LEVELS = ['debug', 'info', 'warn', 'silent'] as const;
export type LogLevel = (typeof LEVELS)[number];

export function logOption<Args>(yargs: Argv<Args>, level: LogLevel): Argv<Args & { 'log-level': LogLevel }> {
  return yargs.option('log-level', {
    choices: LEVELS,
    default: level,
    requiresArg: true,
    describe: 'Least level of the JSON logs on standard error',
  });
}

/** Logs to standard error. Most runs log nothing, so pino is loaded at the first line that passes the level. */
export function createLogger(level: LogLevel): Logger {
  let logger: pino.Logger | undefined;
  const open = (): pino.Logger => {
    const create: typeof pino = createRequire(import.meta.url)('pino');
    return create({ level }, { write: (line) => note(line.trimEnd()) });
  };
  const method = (name: keyof Logger): Logger['info'] =>
    LEVELS.indexOf(name) < LEVELS.indexOf(level)
      ? () => {}
      : (fields, message) => (logger ??= open())[name](fields, message);
  return { debug: method('debug'), info: method('info'), warn: method('warn') };
}
