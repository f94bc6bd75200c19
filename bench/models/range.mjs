/** 1 to n. */
export function range(n) {
  return Array.from({ length: n }, (_, i) => i + 1);
}
