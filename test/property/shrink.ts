import { allBounds, INF, subBounds, symbolCount, term, type Bound, type OracleNet } from '../oracle/net.js';

function wellFormed(net: OracleNet): boolean {
  const symbols = symbolCount(net);
  const carried = new Set(net.places.flatMap(({ tokens }) => tokens.filter((token) => token !== 'TA')));
  const clocks = (bound: Bound) =>
    'clock' in bound ? [bound.clock] : 'parts' in bound ? bound.parts.map((p) => p.clock) : [];
  const readsInputs = net.transitions.every(({ inputs, lower, upper }) =>
    [lower, upper]
      .flatMap(subBounds)
      .flatMap(clocks)
      .every((clock) => typeof clock !== 'number' || inputs.some(({ place }) => place === clock)),
  );
  return readsInputs && carried.size === symbols && net.initially.every(({ left }) => left < symbols);
}

/** Each small change that makes the net simpler, to be made in place. The order depends on the net alone. */
function edits(net: OracleNet): (() => unknown)[] {
  const removals = (list: unknown[]) => list.map((_, i) => () => list.splice(i, 1));
  const found: (() => unknown)[] = [...removals(net.transitions), ...removals(net.initially)];
  if (net.ticksPerUnit > 1) found.push(() => (net.ticksPerUnit = 1));
  for (const place of net.places) {
    found.push(...removals(place.tokens));
    if (place.capacity !== null) found.push(() => (place.capacity = null));
    place.tokens.forEach((token, i) => token !== 0 && found.push(() => (place.tokens[i] = 0)));
  }
  for (const transition of net.transitions) {
    const { inputs, outputs, inhibitors, lower, upper } = transition;
    found.push(...[inputs, outputs, inhibitors].flatMap(removals));
    for (const arc of [...inputs, ...outputs]) if (arc.weight > 1) found.push(() => arc.weight--);
    if (transition.strong) found.push(() => (transition.strong = false));
    if (upper.kind !== 'inf') found.push(() => (transition.upper = INF));
    if (JSON.stringify(lower) !== JSON.stringify(term('enab'))) found.push(() => (transition.lower = term('enab')));
    for (const side of ['lower', 'upper'] as const) {
      for (const inner of subBounds(transition[side]).slice(1)) found.push(() => (transition[side] = inner));
    }
  }
  for (const bound of allBounds(net)) {
    if (bound.kind !== 'inf' && bound.plus !== 0) found.push(() => (bound.plus -= Math.sign(bound.plus)));
    if (bound.kind === 'term' && bound.perToken) found.push(() => delete bound.perToken);
    if ('args' in bound && bound.args.length > 2) found.push(...removals(bound.args));
  }
  return found;
}

/** A net that still fails, and that no single edit makes simpler. */
export async function shrink(net: OracleNet, fails: (net: OracleNet) => Promise<boolean>): Promise<OracleNet> {
  for (let edit = 0; edit < edits(net).length; edit++) {
    const smaller: OracleNet = JSON.parse(JSON.stringify(net));
    edits(smaller)[edit]();
    if (wellFormed(smaller) && (await fails(smaller))) return shrink(smaller, fails);
  }
  return net;
}
