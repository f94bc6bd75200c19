import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Imports point down toward shared/: each layer lists the layers that it may not import.
const forbiddenLayers = {
  shared: ['worker', 'coordinator', 'analysis', 'library', 'cli'],
  worker: ['coordinator', 'analysis', 'library', 'cli'],
  coordinator: ['worker', 'analysis', 'library', 'cli'],
  analysis: ['worker', 'coordinator', 'library', 'cli'],
  library: ['cli'],
  cli: ['worker', 'coordinator'],
};

function importDirection([layer, forbidden]) {
  const message = `${layer}/ may not import from ${forbidden.join(', ')}.`;
  const regex = `^(\\.\\.\\x2f)+(${forbidden.join('|')})\\x2f`;
  return {
    files: [`${layer}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${regex}/]`, message }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  };
}

export default tseslint.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  Object.entries(forbiddenLayers).map(importDirection),
);
