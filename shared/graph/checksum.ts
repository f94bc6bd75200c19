/** The xxHash64 of some bytes. */
export type Checksum = (bytes: Uint8Array, seed?: bigint) => bigint;

let loaded: Promise<Checksum> | undefined;

/** Loads the library on first use: a run that writes no file never needs it. */
export function loadChecksum(): Promise<Checksum> {
  loaded ??= import('xxhash-wasm').then(async ({ default: create }) => (await create()).h64Raw);
  return loaded;
}

export function hex(checksum: bigint): string {
  return checksum.toString(16).padStart(16, '0');
}
