import type { CheckResult } from '../analysis/check/result.js';
import type { Net } from '../shared/net/model.js';
import type { Query } from '../shared/query/query.js';
import { StateGraph } from './graph.js';
import type { ExploreOptions } from './options.js';
import { prepare } from './prepare.js';
import { withRunner } from './runner.js';
import { checkWritable } from './writable.js';

/**
 * Answers queries, in their order. A net is explored only as far as they need, unless `graphFile` asks for its graph.
 * A graph has its own settings, so of the options only those for running apply.
 */
export async function check(
  subject: Net | StateGraph,
  queries: readonly (string | Query)[],
  options: ExploreOptions & { readonly graphFile?: string } = {},
): Promise<CheckResult> {
  const { parseQuery } = await import('../shared/query/parse.js');
  const parse = (net: Net): Query[] => queries.map((query) => (typeof query === 'string' ? parseQuery(net, query) : query));
  if (subject instanceof StateGraph) {
    const { checkGraph } = await import('../analysis/check/check-graph.js');
    return withRunner(options, (run) => checkGraph(subject.stored, parse(subject.net), run));
  }
  const { checkModel } = await import('../analysis/check/check-model.js');
  const { graphFile } = options;
  if (graphFile !== undefined) await checkWritable(graphFile);
  const { net, settings } = prepare(subject, options);
  return withRunner(options, (run) => checkModel(net, settings, parse(net), run, { graphFile }));
}
