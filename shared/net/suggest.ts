/** Edits that turn `a` into `b`, a swap of neighbours being one. Any answer above `most` means only "too many". */
function editDistance(a: string, b: string, most: number): number {
  if (Math.abs(a.length - b.length) > most) return most + 1;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  if (same === a.length || same === b.length) return Math.abs(a.length - b.length);
  if (most === 0) return 1;
  const rest = (skipA: number, skipB: number): number =>
    editDistance(a.slice(same + skipA), b.slice(same + skipB), most - 1);
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return 1 + Math.min(rest(1, 1), rest(1, 0), rest(0, 1), swapped ? rest(2, 2) : most);
}

/** The known name that `name` is most likely a misspelling of, or null if none is close. */
export function suggest(name: string, known: Iterable<string>): string | null {
  const wanted = name.toLowerCase();
  let most = Math.min(3, wanted.length - 1, Math.ceil(wanted.length / 3));
  let best: string | null = null;
  for (const candidate of known) {
    if (most < 0) break;
    const distance = editDistance(wanted, candidate.toLowerCase(), most);
    if (distance > most) continue;
    best = candidate;
    most = distance - 1;
  }
  return best;
}
