import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../shared/errors.js';

/** Refuses a path that no result could be saved to, so that the user hears of it before a long run, not after. */
export async function checkWritable(file: string): Promise<void> {
  const refusal = (cause: string): InputError => new InputError(`cannot write ${file}: ${cause}`);
  const existing = await stat(file).catch(() => null);
  if (existing?.isDirectory() || file.endsWith('/')) throw refusal('it is a folder');
  if (existing && !existing.isFile()) return;
  const folder = dirname(file);
  if (!(await stat(folder).catch(() => null))?.isDirectory()) throw refusal(`there is no folder ${folder}`);
  await access(folder, constants.W_OK).catch(() => {
    throw refusal(`the folder ${folder} is not writable`);
  });
}
