import type { Net } from '../shared/net/model.js';
import { readState } from '../shared/symbolic/read-state.js';
import type { HiddenPlace, Layout, StateView } from '../shared/symbolic/space.js';
import { nameDifferences } from './paper-form/differences.js';
import { nameLinear } from './paper-form/linear.js';
import { ORIGIN, START } from './paper-form/symbols.js';

/** A symbolic state as the paper writes it. */
export interface StateText {
  /** One entry for each marked place, such as `Gas{T1}`. */
  readonly tokens: readonly string[];
  /** A conjunction with nothing redundant in it. An entry is such as `T0 + 1.5 <= T1 <= T0 + 1.8`. */
  readonly constraints: readonly string[];
}

export function formatState(net: Net, layout: Layout, packed: Int32Array): StateText {
  return formatView(net, layout.hiddenPlaces, readState(layout, packed));
}

export function formatView(net: Net, hiddenPlaces: readonly HiddenPlace[], view: StateView): StateText {
  const { timed, anonymous, constraints } = view;
  const placeCount = net.places.length;
  const timestamps = { tl: 0, origin: -1, start: -1 };
  for (let place = 0; place < timed.length; timestamps.tl += timed[place++]) {
    const kind = place >= placeCount && timed[place] > 0 && hiddenPlaces[place - placeCount].kind;
    if (kind === 'origin' || kind === 'start') timestamps[kind] = timestamps.tl;
  }
  const { symbols, lines } =
    timestamps.tl === 0
      ? { symbols: [], lines: [] }
      : (nameDifferences(constraints, timestamps) ?? nameLinear(constraints, timestamps));

  const tokens: string[] = [];
  for (let place = 0, variable = 0; place < timed.length; variable += timed[place++]) {
    const isOwn = place < placeCount;
    if (timed[place] + anonymous[place] === 0) continue;
    // A hidden place is always marked, so it is shown only to say what its token's symbol stands for.
    if (!isOwn && (timed[place] === 0 || symbols[variable] === ORIGIN || symbols[variable] === START)) continue;
    const name = isOwn ? placeLabel(net.places[place].name) : hiddenLabel(net, hiddenPlaces[place - placeCount]);
    tokens.push(`${name}{${bag(anonymous[place], symbols, variable, timed[place])}}`);
  }
  return { tokens, constraints: lines };
}

/** A name is quoted only if it could be taken for several, for part of one, or for a hidden place. */
export function placeLabel(name: string): string {
  return /^$|^\(|[\s{}\p{Cc}]/u.test(name) ? JSON.stringify(name) : name;
}

function hiddenLabel(net: Net, hidden: HiddenPlace): string {
  return `(${hidden.kind === 'source' ? `last ${placeLabel(net.transitions[hidden.transition].name)}` : hidden.kind})`;
}

/** `2*TA, T0, 3*T1`, as the .tb format has it. */
function bag(anonymous: number, symbols: readonly string[], first: number, timed: number): string {
  const times = (count: number, symbol: string): string => (count === 1 ? symbol : `${count}*${symbol}`);
  const parts = anonymous > 0 ? [times(anonymous, 'TA')] : [];
  for (let start = first, end = first; start < first + timed; start = end) {
    while (end < first + timed && symbols[end] === symbols[start]) end++;
    parts.push(times(end - start, symbols[start]));
  }
  return parts.join(', ');
}
