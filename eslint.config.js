import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** In each folder, a part imports only those that stand before it. */
const LAYERS = {
  src: {
    base: 'what knows nothing of fleets',
    model: 'kinds, their schemas, identity and selectors',
    compare: 'the comparison of Kubernetes objects',
    render: 'a repo to files',
    review: 'questions about a rendering',
    clusters: 'what talks to clusters',
    deliver: 'publishing',
    adopt: 'vendoring, and importing other set-ups',
    present: 'results as text, Markdown, SARIF or HTML',
    cli: 'a thin file for each command',
  },
  'src/render': {
    trees: 'reading a folder or a revision',
    load: 'files to declarations and resources',
    place: 'which cluster gets what',
    override: 'how an object differs by cluster',
    expand: 'charts and kustomizations to objects',
    mesh: "Istio's objects",
    guard: "the guard's objects",
    sync: "the sync tools' objects",
    output: 'objects to files',
    write: 'files to the disk',
    passes: 'the renderings on the way from one commit to another',
  },
  'src/render/expand': {
    tools: 'running Helm and kustomize, and their cache',
    vendored: 'the lock and its archives',
    helm: 'a chart to objects',
    kustomize: 'a kustomization to objects',
    releases: "what Flux's two kinds ask of those",
  },
  'src/render/mesh': {
    services: 'what runs where, and who calls it',
    names: 'global hosts and their traffic policy',
    federation: 'public services',
    external: 'external services',
    istio: "Istio's own set-up, security and rules",
  },
  'src/review': {
    traffic: 'the traffic model',
    simulate: 'outages',
    check: 'the rules',
    rollout: 'the steps of a staged change, and whether each is safe',
    diff: 'what a change does',
    explain: 'why an object is as it is',
  },
};

const zones = Object.entries(LAYERS).flatMap(([folder, layers]) =>
  Object.entries(layers).flatMap(([name, job], index, all) =>
    all.slice(index + 1).map(([later, laterJob]) => ({
      target: `${folder}/${name}`,
      from: `${folder}/${later}`,
      message: `${name} is ${job}, and cannot use ${later}, which is ${laterJob}. Move this code up to ${folder}/${later}, or what it needs down to ${folder}/${name}.`,
    })),
  ),
);
const door = {
  target: 'src',
  from: ['webhook', 'action', 'bench', 'scripts'],
  message: 'These import src, never the reverse. Move what both need into src.',
};
const restrictPaths = (all) => ({ 'import-x/no-restricted-paths': ['error', { zones: all }] });

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts', 'webhook/**/*.ts', 'action/**/*.ts', 'scripts/**/*.ts', 'bench/**/*.ts'],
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
      // It would load a module that may need a development dependency, as the schemas do.
      '@typescript-eslint/no-import-type-side-effects': 'error',
      'max-depth': ['error', 4],
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: { 'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })] },
    rules: restrictPaths([...zones, door]),
  },
  { files: ['src/cli/guard.ts'], rules: restrictPaths(zones) },
  {
    files: ['src/{model,compare}/**', 'src/render/{place,override,mesh,guard,sync,output,passes}/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              group: ['node:fs*', 'node:child_process', 'node:http*', 'node:os', '**/base/git/*'],
              message: 'This is a pure function of the repo. Read in src/render/trees, and write in src/render/write.',
            },
          ],
        },
      ],
    },
  },
);
