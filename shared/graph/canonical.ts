/** JSON with sorted keys and without the fields named, so that equal data gives equal bytes however it was built. */
export function canonicalJson(data: unknown, without: readonly string[] = []): string {
  return JSON.stringify(data, (key, value: unknown) => {
    if (without.includes(key)) return undefined;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}
