import { InputError } from '../shared/errors.js';
import type { Net } from '../shared/net/model.js';
import { setParams } from '../shared/net/params.js';
import { suggest } from '../shared/net/suggest.js';
import { Rational } from '../shared/rational.js';
import { defaultSettings, type Settings } from '../shared/symbolic/settings.js';
import { netWarnings } from '../shared/symbolic/warnings.js';
import type { Exact, ModelOptions } from './options.js';

/** Sets the parameters, turns the options into settings, and warns of what looks wrong in the net. */
export function prepare(model: Net, options: ModelOptions): { net: Net; settings: Settings } {
  const values = Object.entries(options.params ?? {}).map(([name, value]) => [name, `${value}`]);
  const net = setParams(model, Object.fromEntries(values));
  const defaults = defaultSettings(net);
  const settings: Settings = {
    ...defaults,
    ta: options.ta ?? defaults.ta,
    keep: [...new Set(options.keep)].map((name) => keptPlace(net, name)).sort((a, b) => a - b),
    constraints: options.constraints ?? defaults.constraints,
    timeLimit: options.timeLimit === undefined ? null : timeLimit(options.timeLimit),
    maxStates: limit('maxStates', options.maxStates) ?? null,
    maxTokens: limit('maxTokens', options.maxTokens) ?? defaults.maxTokens,
  };
  if (options.onWarning) for (const warning of netWarnings(net)) options.onWarning(warning);
  return { net, settings };
}

function keptPlace(net: Net, name: string): number {
  const names = net.places.map((place) => place.name);
  const index = names.indexOf(name);
  if (index >= 0) return index;
  const near = suggest(name, names);
  throw new InputError(`there is no place "${name}" to keep${near === null ? '' : `. Did you mean "${near}"?`}`);
}

function timeLimit(value: Exact): string {
  if (/^\d{1,30}(\.\d{1,30}|\/[1-9]\d{0,29})?$/.test(`${value}`)) return Rational.parse(`${value}`).toString();
  throw new InputError(`the time limit must be a number from 0 up, such as 3, 2.5 or 1/3, not "${value}"`);
}

function limit(name: string, value: number | undefined): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= 1)) return value;
  throw new InputError(`${name} must be a whole number from 1 up, not ${value}`);
}
