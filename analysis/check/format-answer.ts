import type { QueryResult } from './result.js';

/** An answer in a few words, such as `true`, `[2, 8]` or `unknown (12 so far)`. */
export function formatAnswer({ answer, bound, attained }: QueryResult): string {
  const remarks: string[] = [];
  if (bound !== undefined && bound !== null) remarks.push(`${bound} so far`);
  if (attained === false) remarks.push('approached but never reached');
  const text = answer === null ? 'none' : typeof answer === 'object' ? `[${answer.join(', ')}]` : String(answer);
  return remarks.length === 0 ? text : `${text} (${remarks.join(', ')})`;
}
