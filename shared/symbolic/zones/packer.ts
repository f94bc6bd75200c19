import {
  BODY_HEADER,
  LARGEST_TIME,
  MOST_EXTRAS,
  MOST_GROUPS,
  NARROW_OFFSETS,
  SHAPE_NARROW,
  SHAPE_PLAIN,
  SHAPE_WIDE,
  UNBOUNDED,
  widthFor,
  writeCells,
} from '../../constraints/zone-format.js';
import type { ZonePool } from '../../constraints/zone-pool.js';
import { DraftZone } from '../../constraints/zone-widening.js';
import { InputError } from '../../errors.js';
import { Key } from '../key.js';
import { ALONE, GROUPED, ROW_ONLY, type ZoneTables } from './tables.js';
import type { Tokens } from './tokens.js';

const MOST_VARIABLES = MOST_GROUPS + 2 * MOST_EXTRAS + 2;
const UNSEEN = -1;

/** Turns tokens and a zone of the pool into a packed state: it finds the rigid groups, projects and widens. */
export class Packer {
  /** The last state packed, from word 0. */
  state: Int32Array = new Int32Array(256);

  private readonly draft: DraftZone = new DraftZone(MOST_VARIABLES);
  private bounds: Int32Array = new Int32Array(1024);
  /** By row and by column of the draft: its variable is the pool's variable minus the shift. */
  private readonly rowVariable: Int32Array = new Int32Array(MOST_VARIABLES);
  private readonly rowShift: Int32Array = new Int32Array(MOST_VARIABLES);
  private readonly columnVariable: Int32Array = new Int32Array(MOST_VARIABLES);
  private readonly columnShift: Int32Array = new Int32Array(MOST_VARIABLES);
  /** By group: 1 if other tokens may join it. */
  private readonly shared: Int32Array = new Int32Array(MOST_VARIABLES);
  /** By variable of the pool: its group, and how much older it is than that group's variable. */
  private readonly groupOfVariable: Int32Array = new Int32Array(MOST_VARIABLES);
  private readonly lag: Float64Array = new Float64Array(MOST_VARIABLES);
  /** The entries of the key whose token has only a row, or only a column. */
  private readonly rowEntries: Int32Array = new Int32Array(MOST_EXTRAS);
  private readonly columnEntries: Int32Array = new Int32Array(MOST_EXTRAS);
  /** By token in a group, with no gaps. */
  private group: Int32Array = new Int32Array(64);
  private offset: Int32Array = new Int32Array(64);
  private grouped: number = 0;
  private groups: number = 0;
  private extraRows: number = 0;
  private extraColumns: number = 0;
  /** Triples `i, j, bound` that keep each place's tokens in order. */
  private order: Int32Array = new Int32Array(192);
  private orderLength: number = 0;
  private largestOffset: number = 0;

  constructor(
    private readonly tables: ZoneTables,
    private readonly pool: ZonePool,
    private readonly tokens: Tokens,
  ) {}

  /** Packs into `state`, with the pool's variable `now` as TL. Returns false if a time is too large for that. */
  pack(zone: number, now: number): boolean {
    if (this.tokens.count > this.group.length) {
      this.group = new Int32Array(2 * this.tokens.count);
      this.offset = new Int32Array(2 * this.tokens.count);
      this.order = new Int32Array(6 * this.tokens.count);
    }
    if (!this.findGroups(zone, now)) return false;
    this.findHorizons();
    this.project(zone, now);
    const { draft, order } = this;
    draft.widen();
    for (let at = 0; at < this.orderLength; at += 3) draft.tighten(order[at], order[at + 1], order[at + 2]);
    return this.write();
  }

  private findGroups(zone: number, now: number): boolean {
    const { group, offset, groupOfVariable, lag, rowShift, tokens } = this;
    const { key } = tokens;
    for (let variable = 0; variable < this.pool.dim; variable++) groupOfVariable[variable] = UNSEEN;
    this.groups = this.extraRows = this.extraColumns = 0;
    rowShift[this.addGroup(now, 1)] = 0;
    let next = 0;
    for (let entry = 0; entry < key.size; entry++) {
      const count = key.timed[entry];
      const first = tokens.first[entry];
      const treatment = count === 1 ? this.tables.treatment[key.places[entry]] : GROUPED;
      if (treatment === GROUPED) {
        for (let token = first; token < first + count; token++) {
          const variable = tokens.variable[token];
          if (groupOfVariable[variable] === UNSEEN) this.join(zone, variable);
          const own = groupOfVariable[variable];
          const age = lag[variable] + tokens.offset[token];
          if (Math.abs(age) >= LARGEST_TIME) return false;
          if (age < rowShift[own]) rowShift[own] = age;
          group[next] = own;
          offset[next++] = age;
        }
      } else if (treatment === ALONE) {
        group[next] = this.addGroup(tokens.variable[first], 0);
        offset[next] = rowShift[group[next]] = tokens.offset[first];
        next++;
      } else if (treatment === ROW_ONLY) {
        this.rowEntries[this.extraRows++] = entry;
      } else {
        this.columnEntries[this.extraColumns++] = entry;
      }
    }
    this.grouped = next;
    return true;
  }

  private addGroup(variable: number, shared: number): number {
    if (this.groups === MOST_GROUPS) throw new InputError(`a state has more than ${MOST_GROUPS - 1} independent timestamps`);
    this.rowVariable[this.groups] = variable;
    this.rowShift[this.groups] = LARGEST_TIME;
    this.shared[this.groups] = shared;
    return this.groups++;
  }

  /** Puts a variable of the pool in the group that it is rigidly tied to, or in a new one. */
  private join(zone: number, variable: number): void {
    const { cells, dim } = this.pool;
    for (let group = 0; group < this.groups; group++) {
      const anchor = this.rowVariable[group];
      const lag = cells[zone + anchor * dim + variable];
      if (lag + cells[zone + variable * dim + anchor] !== 0 || this.shared[group] === 0) continue;
      this.groupOfVariable[variable] = group;
      this.lag[variable] = lag;
      return;
    }
    this.groupOfVariable[variable] = this.addGroup(variable, 1);
    this.lag[variable] = 0;
  }

  /** Measures offsets from each group's newest token, and gives the group the age past which all its tokens are. */
  private findHorizons(): void {
    const { group, offset, rowShift, order, groups } = this;
    const { key, retired } = this.tokens;
    const { lower, upper, pastUpper } = this.draft;
    const { lowerHorizon, upperHorizon, treatment } = this.tables;
    for (let own = 0; own < groups; own++) {
      lower[own] = upper[own] = -Infinity;
      pastUpper[own] = 0;
    }
    let largest = 0;
    let ordered = 0;
    for (let entry = 0, token = 0; token < this.grouped; entry++) {
      const place = key.places[entry];
      const count = key.timed[entry];
      if (count === 0 || (count === 1 && treatment[place] > ALONE)) continue;
      for (let previous = UNSEEN, end = token + count; token < end; token++) {
        const own = group[token];
        const age = (offset[token] -= rowShift[own]);
        if (age > largest) largest = age;
        // A place's tokens only get newer, so the last of them in a group is the one that counts.
        if (token + 1 === end || group[token + 1] !== own) {
          lower[own] = Math.max(lower[own], lowerHorizon[place] - age);
          upper[own] = Math.max(upper[own], upperHorizon[place] - age);
        }
        if (own !== previous && previous !== UNSEEN) {
          order[ordered++] = previous;
          order[ordered++] = own;
          order[ordered++] = offset[token - 1] - age;
        }
        previous = own;
      }
      if (retired[entry] === 1) {
        lower[group[token - 1]] = -Infinity;
        pastUpper[group[token - 1]] = 1;
      }
    }
    this.largestOffset = largest;
    this.orderLength = ordered;
  }

  private project(zone: number, now: number): void {
    const { draft, groups, rowVariable, rowShift, columnVariable, columnShift, tokens } = this;
    const { lower, upper, pastUpper } = draft;
    const { cells, dim } = this.pool;
    const rows = groups + this.extraRows;
    const columns = groups + this.extraColumns;
    for (let row = groups; row < rows; row++) {
      const entry = this.rowEntries[row - groups];
      rowVariable[row] = tokens.variable[tokens.first[entry]];
      rowShift[row] = tokens.offset[tokens.first[entry]];
      upper[row] = this.tables.upperHorizon[tokens.key.places[entry]];
      pastUpper[row] = tokens.retired[entry];
    }
    for (let column = 0; column < columns; column++) {
      if (column < groups) {
        columnVariable[column] = rowVariable[column];
        columnShift[column] = rowShift[column];
      } else {
        const entry = this.columnEntries[column - groups];
        columnVariable[column] = tokens.variable[tokens.first[entry]];
        columnShift[column] = tokens.offset[tokens.first[entry]];
        lower[column] = tokens.retired[entry] === 1 ? -Infinity : this.tables.lowerHorizon[tokens.key.places[entry]];
      }
      if (columnShift[column] - cells[zone + columnVariable[column] * dim + now] > lower[column]) lower[column] = -Infinity;
    }
    lower[0] = upper[0] = Infinity;
    draft.resize(groups, rows, columns);
    const projected = draft.cells;
    for (let row = 0; row < rows; row++) {
      const from = zone + rowVariable[row] * dim;
      const shift = rowShift[row];
      if (shift - cells[from + now] > upper[row]) pastUpper[row] = 1;
      if (pastUpper[row] === 1) continue;
      for (let column = 0, cell = row * columns; column < columns; column++) {
        projected[cell++] = cells[from + columnVariable[column]] + (columnShift[column] - shift);
      }
    }
  }

  private write(): boolean {
    const { grouped, groups, group, offset } = this;
    const { cells, rows, columns } = this.draft;
    const size = rows * columns;
    if (size + 3 > this.bounds.length) this.bounds = new Int32Array(2 * size + 3);
    const { bounds } = this;
    let largest = 0;
    for (let cell = 0; cell < size; cell++) {
      const bound = cells[cell];
      if (bound === Infinity) {
        bounds[cell] = UNBOUNDED;
        continue;
      }
      const whole = Math.floor(bound) + Math.ceil(bound) + 1;
      if (Math.abs(whole) > largest) largest = Math.abs(whole);
      bounds[cell] = whole;
    }
    if (largest >= 2 * LARGEST_TIME || this.largestOffset >= LARGEST_TIME) return false;

    const room = Key.room(this.tokens.key.size) + BODY_HEADER + 2 * grouped + size;
    if (room > this.state.length) this.state = new Int32Array(2 * room);
    const { state } = this;
    const body = this.tokens.key.write(state);
    const width = Math.max(this.tables.width, widthFor(largest));
    const shape = groups === grouped + 1 ? SHAPE_PLAIN : this.largestOffset < NARROW_OFFSETS ? SHAPE_NARROW : SHAPE_WIDE;
    state[body] = (grouped << 4) | (shape << 2) | width;
    state[body + 1] = groups | (this.extraRows << 12) | (this.extraColumns << 22);
    let next = body + BODY_HEADER;
    if (shape === SHAPE_NARROW) {
      for (let token = 0; token < grouped; token++) state[next++] = (offset[token] << 12) | group[token];
    } else if (shape === SHAPE_WIDE) {
      for (let token = 0; token < grouped; token++) {
        state[next++] = group[token];
        state[next++] = offset[token];
      }
    }
    state[1] = writeCells(bounds, size, width, state, next) - body;
    return true;
  }
}
