import type { GraphEdge } from '../../shared/graph/graph.js';
import type { Settings } from '../../shared/symbolic/settings.js';
import { enablings, fire, TA, type Behaviour, type OracleNet, type State } from '../oracle/index.js';
import { longest, reachOf, regionOf, regionTimes, timestamps, type Reach } from '../oracle/regions.js';
import { buildGraph, edgesFor, exactAges, toTicks, type BuiltGraph, type StateSet } from './concrete-graph.js';
import { demand } from './harness.js';
import { compareMarkings } from './markings.js';

const STATES_PER_NET = 12;
const SAMPLING_STEPS = 400;

/** How often each claim was put to the test, so that a test can insist that none is vacuous. */
export function newTally() {
  return { blackTails: 0, whiteTails: 0, blackHeads: 0, whiteHeads: 0, exactDelays: 0, hiddenDeadlocks: 0 };
}

type Tally = ReturnType<typeof newTally>;

/** Fires everything from each sampled state, and notes which edges stand for the firings. */
function observe(net: OracleNet, { states }: BuiltGraph, source: StateSet, samples: State[], ages: Reach, gap: number) {
  const byEdge = new Map(source.edges.map((edge) => [edge, { takers: new Set<State>(), reached: new Set<string>() }]));
  const delays = net.transitions.map(() => ({ least: Infinity, greatest: -Infinity }));
  let deadlock = false;
  for (const sample of samples) {
    const enabled = enablings(net, sample);
    deadlock ||= enabled.length === 0;
    for (const enabling of enabled.filter(({ from, until }) => from <= until)) {
      const { transition, from, until } = enabling;
      // A sample between two whole ticks stands for all the times between them.
      delays[transition].least = Math.min(delays[transition].least, Math.floor(from));
      delays[transition].greatest = Math.max(delays[transition].greatest, Math.ceil(until));
      for (const time of regionTimes(timestamps(sample), from, Math.min(until, gap))) {
        const next = fire(net, sample, enabling, time);
        const edges = edgesFor(net, states, source, transition, time, next);
        demand(edges.length > 0, 'each firing has an edge with its target and delay', () => [
          source.id,
          sample,
          transition,
          time,
        ]);
        for (const edge of edges) {
          byEdge.get(edge)!.takers.add(sample);
          byEdge.get(edge)!.reached.add(regionOf(states[edge.target].admit(next)!, ages).key);
        }
      }
    }
  }
  return { byEdge, delays, deadlock };
}

function checkState(net: OracleNet, built: BuiltGraph, source: StateSet, tally: Tally): void {
  const targets = source.edges.map((edge) => built.states[edge.target]);
  const largest = Math.max(longest(reachOf(net, 4)), ...[source, ...targets].map((state) => state.largest));
  const ages = exactAges(net, built.graph, largest);
  const gap = 1 + Math.max(largest, longest(ages));
  const { states: samples, all } = source.sample(gap, SAMPLING_STEPS);
  const { byEdge, delays, deadlock } = observe(net, built, source, samples, ages, gap);
  demand(
    deadlock ? source.deadlock : !source.deadlock || !all,
    'a state is marked if and only if it has a deadlock',
    () => source.id,
  );
  if (deadlock && source.edges.length > 0) tally.hiddenDeadlocks++;

  for (const [edge, { takers, reached }] of byEdge) {
    const shown = () => edge;
    if (edge.blackTail) demand(takers.size === samples.length, 'every concrete state can take a black tail', shown);
    if (!all) continue;
    demand(takers.size > 0, 'some concrete state can take each edge', shown);
    // Where targets overlap, the engine chooses which edge stands for a firing, and white is always safe.
    const siblings = source.edges.filter((other) => other.transition === edge.transition);
    const alone = siblings.length === 1;
    if (!edge.blackTail && alone)
      demand(takers.size < samples.length, 'some concrete state cannot take a white tail', shown);
    if (edge.blackTail || alone) tally[edge.blackTail ? 'blackTails' : 'whiteTails']++;
    checkDelay(net, siblings, delays[edge.transition]);
    tally.exactDelays++;

    const ends = built.states[edge.target].sample(gap, SAMPLING_STEPS);
    const regions = ends.states.map((state) => ({ state, region: regionOf(state, ages) }));
    const filled = regions.every(({ region }) => reached.has(region.key));
    const anonymous = (state: State) => timestamps(state).filter((time) => time === TA).length;
    const withinHorizons = regions.every(({ state, region }) => anonymous(state) === anonymous(region.state));
    if (edge.blackHead) demand(filled, 'a black head reaches every concrete state, up to the horizons', shown);
    else if (alone && ends.all && withinHorizons) demand(!filled, 'a white head misses some concrete state', shown);
    else continue;
    tally[edge.blackHead ? 'blackHeads' : 'whiteHeads']++;
  }
}

function checkDelay(net: OracleNet, edges: GraphEdge[], expected: { least: number; greatest: number }): void {
  const least = Math.min(...edges.map(({ delay }) => toTicks(net, delay.least)));
  const greatest = Math.max(...edges.map(({ delay }) => toTicks(net, delay.greatest)));
  demand(least === expected.least && greatest === expected.greatest, 'delays are tight', () => [edges, expected]);
}

/** Checks the merged graph of a net with difference bounds: its markings, and the edges of some of its states. */
export async function checkEdges(net: OracleNet, expected: Behaviour, settings: Partial<Settings>, tally: Tally) {
  const built = await buildGraph(net, { maxStates: settings.ta === false || settings.keep ? 60 : 20_000, ...settings });
  const { states, graph } = built;
  const markings = new Set(states.map(({ marking }) => marking));
  const deadMarkings = new Set(states.filter(({ deadlock }) => deadlock).map(({ marking }) => marking));
  compareMarkings({ markings, deadMarkings, complete: graph.summary.complete }, expected);
  const counted = graph.summary.markings === markings.size && graph.summary.deadMarkings === deadMarkings.size;
  demand(counted, 'the summary counts the markings of the graph', () => graph.summary);
  const stride = Math.ceil(states.length / STATES_PER_NET);
  for (const state of states) if (state.expanded && state.id % stride === 0) checkState(net, built, state, tally);
}
