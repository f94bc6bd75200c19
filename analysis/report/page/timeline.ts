import { drawToWidth, html, replace, svg } from './dom.js';
import { ticks } from './ticks.js';

const HEIGHT = 62;
const AXIS = 34;
const INSET = 22;

function approximate(time: string): number {
  const [top, bottom = '1'] = time.split('/');
  return Number(top) / Number(bottom);
}

/** The moments of a run on a time axis, to scale. */
export class Timeline {
  readonly element: HTMLElement = html('div', { class: 'timeline' });
  private times: readonly string[] = ['0'];
  private current: number = 0;
  private width: number = 0;
  private positions: number[] = [];
  private readonly cursor: SVGGElement = svg('g', { class: 'cursor' });

  constructor(onPick: (moment: number) => void) {
    drawToWidth(this.element, (width) => {
      this.width = width;
      this.draw();
    });
    this.element.addEventListener('click', (event) => {
      const x = event.clientX - this.element.getBoundingClientRect().left;
      const distance = (moment: number): number => Math.abs(this.positions[moment] - x);
      onPick(this.positions.reduce((best, _, moment) => (distance(moment) <= distance(best) ? moment : best), 0));
    });
  }

  setTimes(times: readonly string[]): void {
    this.times = times;
    this.current = 0;
    this.draw();
  }

  moveTo(moment: number): void {
    this.current = moment;
    const x = this.positions[moment] ?? INSET;
    const anchor = x < 60 ? 'start' : x > this.width - 60 ? 'end' : 'middle';
    replace(
      this.cursor,
      svg('line', { x1: INSET, x2: x, y1: AXIS, y2: AXIS }),
      svg('circle', { cx: x, cy: AXIS, r: 7 }),
      svg('text', { x, y: AXIS - 16, 'text-anchor': anchor }, `time ${this.times[moment]}`),
    );
  }

  private draw(): void {
    const { width } = this;
    if (width === 0) return;
    const values = this.times.map(approximate);
    const [start, end] = [values[0], values[values.length - 1]];
    const position = (time: number): number =>
      INSET + Math.round(end > start ? ((time - start) / (end - start)) * (width - 2 * INSET) : 0);
    this.positions = values.map(position);
    const scale = ticks(start, end, width / 90).flatMap((time) => [
      svg('line', { x1: position(time), x2: position(time), y1: AXIS, y2: AXIS + 10 }),
      svg('text', { x: position(time), y: AXIS + 24 }, `${time}`),
    ]);
    const dots = [...new Set(this.positions)].map((cx) => svg('circle', { cx, cy: AXIS, r: 4 }));
    const axis = svg('line', { x1: INSET, x2: width - INSET, y1: AXIS, y2: AXIS });
    const picture = svg('svg', { width, height: HEIGHT, 'aria-hidden': 'true' }, axis, ...scale, ...dots, this.cursor);
    replace(this.element, picture);
    this.moveTo(this.current);
  }
}
