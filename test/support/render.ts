import { expect } from 'vitest';
import YAML from 'yaml';
import { render } from '../../src/index.js';
import { formatDiagnostic } from '../../src/present/diagnostics.js';
import { writeFiles } from './files.js';

export const parseAll = (text, version = '1.2') =>
  YAML.parseAllDocuments(text, { version }).map((document) => document.toJS());

/** Renders a folder, a list of objects, or files by path. */
export async function tryRender(input, options) {
  const dir = typeof input === 'string' ? input : writeFiles(Array.isArray(input) ? { 'fleet.yaml': input } : input);
  const result = await render(dir, options);
  const text = (severity) =>
    result.diagnostics
      .filter((one) => one.severity === severity)
      .map((one) => formatDiagnostic(one, ''))
      .join('');
  const under = (prefix) =>
    [...result.files]
      .filter(([path]) => path.startsWith(prefix) && !path.endsWith('/kustomization.yaml'))
      .flatMap(([, content]) => parseAll(content));
  const all = (cluster, kind) => under(`clusters/${cluster}/`).filter((object) => !kind || object.kind === kind);
  const get = (cluster, kind, name) => all(cluster, kind).find(({ metadata }) => !name || metadata.name === name);
  const holding = (kind, name) => result.clusters.map((one) => one.name).filter((cluster) => get(cluster, kind, name));
  const replicas = (kind = 'Deployment', name) =>
    Object.fromEntries(holding(kind, name).map((cluster) => [cluster, get(cluster, kind, name).spec.replicas]));
  return { ...result, errors: text('error'), warnings: text('warning'), under, all, get, holding, replicas };
}

export async function rendered(input, options) {
  const result = await tryRender(input, options);
  expect(result.errors).toBe('');
  return result;
}

/** The errors of a fleet that must not render. */
export async function refusal(input, options) {
  const result = await tryRender(input, options);
  expect(result).toMatchObject({ ok: false, files: new Map() });
  return result.errors;
}
