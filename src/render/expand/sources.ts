import { posix } from 'node:path';
import { UserError } from '../../base/diagnostics.js';
import { child, type Json, listAt, stringAt, valueAt } from '../../base/json.js';
import { SOURCE_GROUP } from '../../model/flux.js';
import { describe, type Identity, type KubeObject } from '../../model/kube/identity.js';
import { shortHash } from '../../model/kube/names.js';
import { artifactOf, GENERATOR } from './artifacts.js';
import type { Lookup, Source, Workshop } from './context.js';
import { LEAVE_IT } from './fields.js';
import { checkSpec, type Shape } from './shapes.js';
import { type Remote, remoteKey } from './vendored/lock.js';
import { checkAddress } from './vendored/vendored.js';

const SOURCE_SPEC: Shape = {
  url: 'text',
  insecure: 'flag',
  ref: { commit: 'text', name: 'text', semver: 'text', tag: 'text', branch: 'text', digest: 'text' },
};

/** However each is spelt: over HTTPS or SSH, with or without ".git". */
export function isSameRepo(a: string | undefined, b: string | undefined): boolean {
  const bare = (url = ''): string =>
    url
      .toLowerCase()
      .replace(/^(\w+:\/\/)?([^/@]*@)?([^/:]*)(:\d+(?=\/))?[:/]+/, '$3/')
      .replace(/(\.git)?\/*$/, '');
  return a !== undefined && bare(a) === bare(b);
}

export function cleanPath(path: string): string {
  return posix.normalize(path.replace(/^\/+/, '')).replace(/^\.$|^\.\/|\/$/g, '');
}

export function remoteSource(remote: Remote, { supplier }: Pick<Workshop, 'supplier'>): Source {
  checkAddress(remote.url);
  return { id: `remote-${shortHash(remoteKey(remote))}`, tree: supplier.tree(remote), fileOf: () => undefined };
}

/** In Flux's order of precedence. */
function gitRef(repository: KubeObject): string {
  const at = (key: string): string | undefined => stringAt(repository, ['spec', 'ref', key]);
  const [range, tag] = [at('semver'), at('tag')];
  return (
    at('commit') ??
    at('name') ??
    (range && `semver:${range}`) ??
    (tag && `refs/tags/${tag}`) ??
    at('branch') ??
    'master'
  );
}

function isOwnRepo(reference: Identity, lookup: Lookup, { url }: Workshop): boolean {
  const declared = reference.kind === 'GitRepository' && lookup(reference);
  return declared === undefined || (declared !== false && isSameRepo(stringAt(declared, ['spec', 'url']), url));
}

function artifactNamed({ name, namespace }: Identity, lookup: Lookup, workshop: Workshop): Source {
  // The index of inputs knows a generator under each of its artifacts' names.
  const generator = lookup({ group: SOURCE_GROUP, kind: 'ExternalArtifact', name, namespace });
  const artifact = listAt(generator, ['spec', 'artifacts']).find((one) => child(one, 'name') === name);
  if (!generator || !artifact)
    throw new UserError(`no ${GENERATOR.kind} in the repo makes the artifact ${name}`, `Add it. ${LEAVE_IT}`);
  const isOwn = (source: Json): boolean => {
    const [kind = '', own = '', home = namespace] = ['kind', 'name', 'namespace'].map((key) => stringAt(source, [key]));
    return isOwnRepo({ group: SOURCE_GROUP, kind, name: own, namespace: home }, lookup, workshop);
  };
  return artifactOf(generator, artifact, workshop.repo, isOwn);
}

/** The tree behind a `sourceRef`, which holds at least `path`. */
export function treeSource(reference: Identity, path: string, lookup: Lookup, workshop: Workshop): Source {
  if (isOwnRepo(reference, lookup, workshop)) return workshop.repo;
  if (reference.kind === 'ExternalArtifact') return artifactNamed(reference, lookup, workshop);
  const declared = reference.kind === 'GitRepository' && lookup(reference);
  if (!declared || valueAt(declared, ['spec', 'include']) || valueAt(declared, ['spec', 'recurseSubmodules']))
    throw new UserError(
      `the files of ${describe(reference)} cannot be vendored`,
      `Use a plain GitRepository. ${LEAVE_IT}`,
    );
  checkSpec(declared, SOURCE_SPEC);
  return remoteSource(
    { url: stringAt(declared, ['spec', 'url']) ?? '', ref: gitRef(declared), path: cleanPath(path) },
    workshop,
  );
}

export function remoteChart(url: string, chart: string, range: string | undefined, isInsecure = false): Remote {
  if (!/^\w[\w.+/-]*$/.test(chart))
    throw new UserError(`${JSON.stringify(chart)} is not the name of a chart`, 'Correct it.');
  const plainHttp = (isInsecure && url.startsWith('oci:')) || undefined;
  return { url: checkAddress(url).replace(/\/+$/, ''), chart, range: range || '*', plainHttp };
}

/** Of a HelmRepository, or of an OCIRepository, which names its own chart and version. */
export function chartIn(reference: Identity, lookup: Lookup, chart: string, version: string | undefined): Remote {
  const declared = lookup(reference);
  if (!declared) throw new UserError(`${describe(reference)} is not in the repo`, `Add it. ${LEAVE_IT}`);
  checkSpec(declared, SOURCE_SPEC);
  const [url, isInsecure] = [
    stringAt(declared, ['spec', 'url']) ?? '',
    valueAt(declared, ['spec', 'insecure']) === true,
  ];
  if (reference.kind === 'HelmRepository') return remoteChart(url, chart, version, isInsecure);
  const [range] = ['digest', 'semver', 'tag'].flatMap((key) => stringAt(declared, ['spec', 'ref', key]) ?? []);
  const slash = url.lastIndexOf('/');
  return remoteChart(url.slice(0, slash), url.slice(slash + 1), range, isInsecure);
}
