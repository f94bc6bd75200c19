import type { CutOff } from '../library/index.js';
import { formatName } from '../shared/net/names.js';

/** Why a run is incomplete, as a phrase. */
export function describeCutOff(cutOff: CutOff): string {
  switch (cutOff.kind) {
    case 'max-states':
      return 'it reached --max-states';
    case 'max-tokens':
      return `the place ${formatName(cutOff.place)} passed --max-tokens, and may be unbounded`;
    case 'time-limit':
      return 'it reached --time-limit';
    case 'interrupted':
      return 'it was interrupted';
    case 'decided':
      return 'every query was decided';
  }
}
