import { openGraph } from '../../shared/graph/read.js';
import type { Net } from '../../shared/net/model.js';
import type { JobHooks, JobRunner } from '../../shared/protocol/job.js';
import type { Query } from '../../shared/query/query.js';
import type { Settings } from '../../shared/symbolic/settings.js';
import { Witnesses } from '../trace/witness.js';
import { resultOf, verdictOf, type Verdict } from './answer.js';
import { Decisions } from './decisions.js';
import { delayVerdict } from './delay.js';
import { goalOf, readsTimestamps, settingsFor } from './plan.js';
import type { CheckResult } from './result.js';
import { withTemporaryGraph } from './temporary-graph.js';

export interface CheckOptions {
  /** Also saves the graph, as far as it was explored. */
  readonly graphFile?: string;
}

/** A run whose graph is wanted goes on to this many states after its queries are decided, so most are shown whole. */
const STATES_WORTH_SHOWING = 50_000;

/** Answers queries by one exploration of a net, which stops once they are all decided. */
export async function checkModel(
  net: Net,
  userSettings: Settings,
  queries: readonly Query[],
  run: JobRunner,
  { graphFile }: CheckOptions = {},
): Promise<CheckResult> {
  const hasDelay = queries.some(({ kind }) => kind === 'delay');
  if (hasDelay && graphFile === undefined) {
    return withTemporaryGraph((file) => checkModel(net, userSettings, queries, run, { graphFile: file }));
  }
  const wantsGraph = graphFile !== undefined;
  const settings = settingsFor(queries, userSettings, wantsGraph);
  const asked = queries.flatMap((query) => (query.kind === 'delay' ? [] : [goalOf(query)]));
  const decisions = new Decisions(asked);
  // Timestamps that are kept for a query can make the graph infinite, so then it is not worth going on.
  const leastStates = wantsGraph && !queries.some(readsTimestamps) ? STATES_WORTH_SHOWING : 0;
  const decided: JobHooks['decided'] = (standings, { built }) =>
    decisions.atBarrier(standings) && !hasDelay && (asked.length > 0 || !wantsGraph) && built >= leastStates;
  const product = wantsGraph ? 'graph' : 'findings';
  const outcome = await run({ net, settings, goals: decisions.goals, product }, { graphFile, decided });

  const { cutOff, findings } = outcome;
  const complete = cutOff === null;
  const graph = hasDelay && wantsGraph && complete ? await openGraph(graphFile) : null;
  let witnesses: Witnesses | undefined;
  let goals = 0;
  const verdict = (query: Query): Verdict => {
    if (query.kind === 'delay') return graph ? delayVerdict(graph, query.from, query.to) : { answer: 'unknown' };
    const goal = goals++;
    const finding = findings[goal];
    const hope = outcome.standings.best[goal];
    const isFinal = complete || (finding !== null && decisions.isDecided(goal, finding.score));
    return verdictOf(query, { finding, hope, isFinal }, (found) =>
      (witnesses ??= new Witnesses(net, outcome.settings)).of(asked[goal], found),
    );
  };
  return { complete, cutOff, results: queries.map((query) => resultOf(query, verdict(query))) };
}
