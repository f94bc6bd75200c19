/** The part of pino that a run uses, so that a run in one process need not load pino. */
export interface Logger {
  debug(fields: object, message: string): void;
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
}

export const SILENT: Logger = { debug() {}, info() {}, warn() {} };
