import type { Net } from '../shared/net/model.js';
import type { Layout } from '../shared/symbolic/space.js';

/** A symbolic state as the paper writes it. */
export interface StateText {
  /** One entry for each marked place, such as `Gas{T1}`. */
  readonly tokens: readonly string[];
  /** A conjunction, with entries such as `T0 + 1.5 <= T1 <= T0 + 1.8`. */
  readonly constraints: readonly string[];
}

export declare function formatState(net: Net, layout: Layout, packed: Int32Array): StateText;
