export { explore, type Behaviour, type Earliest, type ExploreOptions } from './explore.js';
export { enablings, fire, initialState, markingOf, TA, type Enabling, type State } from './firing.js';
export { INF, printNet, term, type Bound, type OracleNet } from './net.js';
export { Random } from './random.js';
export { randomCase, randomLinearNet, type RandomCase } from './random-net.js';
export { randomRuns, replay, type Ending, type PrintedTrace, type Run } from './simulate.js';
