import type { Graph } from '../../shared/graph/graph.js';

export const EXPORT_FORMATS = ['dot', 'svg', 'html', 'json', 'aut', 'markings'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportOptions {
  /** Shows only the states near this one. For `dot`, `svg` and `html`. */
  readonly around?: number;
  /** How many edges, followed either way, count as near. */
  readonly depth?: number;
}

export declare function exportGraph(graph: Graph, format: ExportFormat, options?: ExportOptions): AsyncIterable<string>;
