import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export function readPage(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8');
}

/** The text of each fenced block in one language. */
export function codeBlocks(markdown: string, language: string): string[] {
  const blocks = markdown.matchAll(/^( *)```(\w*).*\n([^]*?)^\1```$/gm);
  return [...blocks].filter((block) => block[2] === language).map(([, indent, , text]) => dedent(text, indent));
}

function dedent(text: string, indent: string): string {
  return text.replace(new RegExp(`^${indent}`, 'gm'), '');
}

export interface Exchange {
  command: string;
  output: string;
}

/** Splits a console block at its `$ ` prompts. A command goes on after a backslash, and through a here-document. */
export function exchanges(block: string): Exchange[] {
  const lines = block.split('\n');
  const found: Exchange[] = [];
  while (lines.length > 0) {
    const line = lines.shift()!;
    if (line.startsWith('$ ')) {
      let command = line.slice(2);
      while (command.endsWith('\\')) command += `\n${lines.shift()}`;
      const end = /<<\s*['"]?(\w+)/.exec(command)?.[1];
      if (end) command += `\n${lines.splice(0, lines.indexOf(end) + 1).join('\n')}`;
      found.push({ command, output: '' });
    } else if (found.length > 0) found.at(-1)!.output += `${line}\n`;
    else throw new Error(`a console block must start with "$ ", not with: ${line}`);
  }
  return found;
}

/** Without what differs from run to run or cannot be seen: a summary's seconds, and trailing space. */
export function comparable(output: string): string {
  return output
    .replace(/(^ {2}time +|"seconds": )[\d.]+/gm, '$1N')
    .replace(/[ \t]+$/gm, '')
    .trim();
}

/** Whether the output is as shown, where `...` stands for any text. */
export function isShownBy(output: string, shown: string): boolean {
  const literals = comparable(shown).split(/\s*\.\.\.\s*/);
  const pattern = literals.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('[^]*?');
  return new RegExp(`^${pattern}$`).test(comparable(output));
}
