import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const forbidImports = (files, group, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts', 'webhook/**/*.ts', 'action/**/*.ts', 'scripts/**/*.ts', 'bench/**/*.ts', 'page/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      'max-depth': ['error', 4],
      eqeqeq: 'error',
    },
  },
  forbidImports(['src/model/*.ts'], ['../*', 'node:fs*'], 'The model imports no other folder.'),
  forbidImports(
    ['src/place/**', 'src/override/**', 'src/mesh/**', 'src/compare/**'],
    ['node:fs*', 'node:child_process', 'node:http*', 'node:os'],
    'A stage is a pure function of the repo.',
  ),
);
