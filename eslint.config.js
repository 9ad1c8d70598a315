import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** What each folder may import besides itself and src/common. The station and the CLI may import anything. */
const MAY_IMPORT = {
  'src/common': [],
  'src/theory': [],
  'src/dsp': [],
  'src/radar': ['theory', 'dsp'],
  'src/counting': ['theory', 'radar'],
  'src/capture': ['dsp'],
  'src/store': ['counting', 'radar', 'theory'],
  'src/mqtt': ['counting', 'radar', 'store'],
  'src/web': ['counting', 'radar', 'store', 'theory'],
  'firmware-protocol': [],
  hardware: ['firmware-protocol', 'theory'],
  mocks: ['hardware', 'firmware-protocol'],
};
const baseName = (folder) => folder.split('/').at(-1);
const FOLDERS = [...Object.keys(MAY_IMPORT).map(baseName), 'station', 'cli'];

const importDirection = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const barred = FOLDERS.filter((name) => ![baseName(folder), 'common', ...allowed].includes(name));
  const pattern = {
    regex: `^(\\.\\./)+(src/)?(${barred.join('|')})/`,
    message: `${folder} may import only: ${['common', ...allowed].join(', ')}.`,
  };
  return {
    files: [`${folder}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['{src,hardware,mocks,firmware-protocol}/**/*.ts'],
    ignores: ['src/dsp/assembly/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
  importDirection,
);
