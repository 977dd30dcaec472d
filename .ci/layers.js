// An ESLint rule: imports in src/, of types too, point one way and are not circular.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import ts from 'typescript';

const SOURCE = join(import.meta.dirname, '../src');

/** From the bottom up. A part may import from itself and from the rows above its own. */
const LAYERS = [
  ['zod'],
  ['core'],
  ['gate.ts'],
  ['guards.ts', 'errors', 'form'],
  ['factory'],
  ['index.ts', 'adapters/shared'],
  ['adapters/http', 'adapters/action', 'adapters/queue'],
];

const nameOf = (path) => relative(SOURCE, path).replaceAll(sep, '/');
const partOf = (path) => LAYERS.flat().find((part) => `${nameOf(path)}/`.startsWith(`${part}/`));
const rankOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));

function importsOf(path, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    if (fileName === '#parser') return { target: join(SOURCE, 'core/parser/server.ts'), pos };
    if (!fileName.startsWith('.')) return [];
    return { target: join(dirname(path), fileName.replace(/\.js$/, '.ts')), pos };
  });
}

/** A chain of imports that leads from one file to another, if there is one. */
function findChain(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from) || !existsSync(from)) return undefined;
  seen.add(from);
  for (const { target } of importsOf(from, readFileSync(from, 'utf8'))) {
    const chain = findChain(target, to, seen);
    if (chain) return [from, ...chain];
  }
  return undefined;
}

function faultOf(path, target) {
  const [own, other] = [partOf(path), partOf(target)];
  if (own !== other && !(other && rankOf(other) < rankOf(own))) {
    return `Wrong way: ${own} may not import from ${other ?? nameOf(target)}`;
  }
  const chain = findChain(target, path);
  return chain && `Circular import: ${[path, ...chain].map(nameOf).join(' → ')}`;
}

export default {
  create: ({ filename, sourceCode, report }) => ({
    Program(node) {
      if (!partOf(filename)) return report({ node, message: 'This file belongs to no layer' });
      for (const { target, pos } of importsOf(filename, sourceCode.text)) {
        const message = faultOf(filename, target);
        if (message) report({ loc: sourceCode.getLocFromIndex(pos), message });
      }
    },
  }),
};
