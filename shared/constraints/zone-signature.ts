import { groupOf, shapeOf, tokensOf } from './zone-format.js';

export function signZone(words: Int32Array, at: number, signature: Int32Array): void {
  const shape = shapeOf(words, at);
  signature[0] = signature[1] = signature[2] = signature[3] = 0;
  for (let token = 0, previous = 0, tokens = tokensOf(words, at); token < tokens; token++) {
    const group = groupOf(words, at, shape, token);
    if (group !== previous) signature[0] |= 1 << token;
    previous = group;
  }
}
