import { describe, expect, it } from 'vitest';
import { explore, INF, markingOf, printNet, Random, randomCase, randomRuns, replay, term } from './index.js';
import { allBounds, type Bound, type Initially, type OracleNet } from './net.js';
import { reachOf } from './regions.js';

type Rule = [strength: 'strong' | 'weak', from: number[], to: number[], lower: Bound, upper: Bound];

function netOf(tokens: number[][], rules: Rule[], initially: Initially[] = []): OracleNet {
  const arcs = (places: number[]) => places.map((place) => ({ place, weight: 1 }));
  const places = tokens.map((own, i) => ({ name: `p${i}`, tokens: own, capacity: null }));
  const transitions = rules.map(([strength, from, to, lower, upper], i) => {
    return {
      name: `t${i}`,
      strong: strength === 'strong',
      inputs: arcs(from),
      outputs: arcs(to),
      inhibitors: [],
      lower,
      upper,
    };
  });
  return { name: 'small', ticksPerUnit: 1, places, transitions, initially };
}

describe('the oracle', () => {
  const race = (strength: Rule[0]) =>
    netOf(
      [[0], [], []],
      [
        [strength, [0], [1], term(0, 1), term(0, 2)],
        ['weak', [0], [2], term(0, 3), INF],
      ],
    );

  it('lets a strong tuple hold back a later one, and a weak tuple hold back nothing', () => {
    expect(explore(race('strong'))!.markings).toEqual(new Set(['1,0,0', '0,1,0']));
    expect(explore(race('weak'), { earliest: true })!.earliest.get('0,0,1')).toEqual({ ticks: 3, attained: true });
  });

  it('finds a deadlock behind an outgoing edge', () => {
    const alarm = netOf([[0], []], [['strong', [0], [1], term('origin', 5), term('origin', 5)]]);
    expect(explore(alarm)!.deadMarkings).toEqual(new Set(['1,0', '0,1']));
  });

  it('finds what only times strictly between whole ticks allow', () => {
    const net = netOf(
      [[0], [1], [2], []],
      [['weak', [0], [3], term(0, 1), INF]],
      [
        { left: 1, right: 0, relation: '>', ticks: 0 },
        { left: 2, right: 1, relation: '>', ticks: 0 },
        { left: 2, right: 0, relation: '<', ticks: 1 },
      ],
    );
    expect(explore(net, { earliest: true })!.earliest.get('0,1,1,1')).toEqual({ ticks: 0, attained: false });
  });

  it('replays a run, and refuses one that passes a deadline', () => {
    const trace = (transition: string, time: string) => ({ initial: { T0: '1/3' }, steps: [{ transition, time }] });
    expect(replay(race('strong'), trace('t0', '7/3'))).toMatchObject([{ deadlock: true }]);
    expect(replay(race('strong'), trace('t0', '2.34'))).toEqual([]);
    expect(replay(race('strong'), trace('t1', '4'))).toEqual([]);
    expect(replay(race('weak'), trace('t1', '4'))).toHaveLength(1);
  });

  const cases = Array.from({ length: 60 }, (_, seed) => randomCase(seed, { maxRegions: 200, earliest: true }));

  it('finds the same when it tells older ages apart', () => {
    let compared = 0;
    for (const { net, behaviour } of cases) {
      const { tokens, sources, origin } = reachOf(net, 4);
      const reach = {
        tokens: tokens.map((age) => age + 1),
        sources: sources.map((age) => age + 1),
        origin: origin + 1,
      };
      const finer = explore(net, { reach, earliest: true, maxRegions: 1500 });
      if (finer === null) continue;
      expect({ ...finer, regions: 0 }, printNet(net)).toEqual({ ...behaviour, regions: 0 });
      compared++;
    }
    expect(compared).toBeGreaterThan(cases.length / 2);
  });

  it('knows every marking of a random run, and no later than the run reaches it', () => {
    for (const [seed, { net, behaviour }] of cases.entries()) {
      for (const { initial, steps } of randomRuns(net, new Random(seed), 10, 8)) {
        const sooner = steps.filter(({ state }) => {
          const earliest = behaviour.earliest.get(markingOf(state).join());
          return earliest === undefined || state.last - initial.last < earliest.ticks;
        });
        expect(sooner, printNet(net)).toEqual([]);
      }
    }
  });

  it('draws live nets, with every feature', () => {
    const text = cases.map(({ net }) => printNet(net)).join('');
    const features = [
      /weak/,
      /strong/,
      /max\(min/,
      /min\(max/,
      /p\d\*2/,
      /!p/,
      /capacity/,
      /count\(/,
      /: (!p\S+ )?->/,
      /TA/,
      /T2/,
      /\d\.\d/,
    ];
    for (const feature of features) expect(text).toMatch(feature);
    const terms = cases.flatMap(({ net }) => allBounds(net)).filter((bound) => bound.kind === 'term');
    expect([terms.some(({ clock }) => clock === 'origin'), terms.some(({ plus }) => plus < 0)]).toEqual([true, true]);
    expect(cases.filter(({ behaviour }) => behaviour.markings.size >= 4).length).toBeGreaterThan(0.7 * cases.length);
  });
});
