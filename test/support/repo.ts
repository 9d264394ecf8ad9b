import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publish } from '../../src/deliver/publish.js';
import { scratch, writeFiles } from './files.js';
import { cluster, configMap, fleet, namespace, object, placed } from './objects.js';
import { commitAll, git } from './tools.js';

export const claim = (id) =>
  object('v1', 'PersistentVolumeClaim', id, {
    spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } },
  });

export function settings({ name = 'shop', git: more, waivers, ...spec } = {}) {
  const where = { url: 'https://git.example.com/fleet.git', branch: 'output', ...more };
  return { ...fleet({ sync: 'argocd', git: where, checks: waivers && { waivers }, ...spec }), metadata: { name } };
}

export const waiver = (rule, kind, id) => {
  const [name, namespace] = id.split('/').reverse();
  return { rule, kind, namespace, name, reason: 'It is meant.' };
};

/** A small fleet whose objects are named after it. */
export const fleetFiles = (options = {}, app = options.name ?? 'shop') => ({
  'fleet.yaml': [settings(options)],
  'clusters.yaml': [cluster('east'), cluster('west')],
  'apps/namespace.yaml': [namespace(app)],
  'apps/app.yaml': placed([configMap(`${app}/app`)]),
});

export const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));

/** Read from the disk, as some tests ask several times a second. No test packs its refs. */
export const tipOf = (bare, branch) => readFileSync(join(bare, 'refs/heads', branch), 'utf8').trim();

/** A bare origin, and a developer's clone that pushes to its main. */
export function fleetRepo(origin = scratch()) {
  const work = scratch();
  git(origin, 'init', '--bare', '--initial-branch=main');
  git(origin, 'config', 'uploadpack.allowFilter', 'true');
  git(work, 'init', '--initial-branch=main');
  git(work, 'remote', 'add', 'origin', origin);
  const pull = () => git(origin, 'for-each-ref', 'refs/heads/main') && git(work, 'pull', 'origin', 'main');
  /** A file that is given as null is removed. */
  const commit = (files = {}) => {
    for (const [path, content] of Object.entries(files)) {
      if (content === null) rmSync(join(work, path), { recursive: true, force: true });
      else writeFiles({ [path]: content }, work);
    }
    return commitAll(work);
  };
  const push = (files) => {
    pull();
    const made = commit(files);
    git(work, 'push', 'origin', 'main');
    return made;
  };
  /** What a CI job gets. */
  const checkout = (...flags) => {
    const dir = scratch();
    git(dir, 'clone', '--depth=1', ...flags, pathToFileURL(origin).href, '.');
    return dir;
  };
  return {
    origin,
    work,
    pull,
    commit,
    push,
    checkout,
    publish: (folder = '.', options = {}) =>
      publish(join(checkout(), folder), { ref: 'HEAD', remote: 'origin', ...options }),
    tip: (branch = 'output') => tipOf(origin, branch),
    files: (branch = 'output') => git(origin, 'ls-tree', '-r', '--name-only', branch),
    show: (path, branch = 'output') => git(origin, 'show', `${branch}:${path}`),
    /** Commits to a branch by hand. */
    edit(branch, change) {
      const dir = checkout(`--branch=${branch}`);
      change(dir);
      commitAll(dir);
      git(dir, 'push', 'origin', `HEAD:${branch}`);
    },
  };
}

export const errorsOf = ({ diagnostics, findings }) =>
  [...diagnostics, ...findings].filter(({ severity }) => severity === 'error').map((one) => one.rule ?? one.message);

export const LFS_POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 640\n`;
