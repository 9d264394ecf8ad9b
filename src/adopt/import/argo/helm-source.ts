import { posix } from 'node:path';
import {
  child,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  type Path,
  stringAt,
  valueAt,
} from '../../../base/json.js';
import { parseValues } from '../../../base/yaml/read.js';
import { HELM_RELEASE, RELEASE_OPTIONS } from '../../../model/flux.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import { cleanPath } from '../../../render/expand/sources.js';
import type { Conversion, Origin } from './conversion.js';
import { Unconvertible } from './fill.js';

const KNOWN =
  'releaseName valueFiles values valuesObject parameters skipCrds skipTests skipSchemaValidation ignoreMissingValueFiles version passCredentials'.split(
    ' ',
  );

/** As `--set` reads a value. */
function typed(text: string): Json {
  if (/^\{.*\}$/.test(text)) return text.slice(1, -1).split(',').filter(Boolean).map(typed);
  if (/^(true|false|null)$/i.test(text)) return JSON.parse(text.toLowerCase()) as Json;
  return /^(0|-?[1-9]\d{0,14})$/.test(text) ? Number(text) : text;
}

function withSetting(value: Json | undefined, [key, ...rest]: Path, setting: Json): Json {
  if (key === undefined) return setting;
  const inner = withSetting(child(value, key), rest, setting);
  if (typeof key === 'string') return { ...objectAt(value, []), [key]: inner };
  return Array.from({ length: Math.max(key + 1, listAt(value, []).length) }, (_, index) =>
    index === key ? inner : (child(value, index) ?? null),
  );
}

function withParameter(values: JsonObject, parameter: Json): JsonObject {
  const steps = (stringAt(parameter, ['name']) ?? '').match(/\[\d{1,4}\]|(?:\\.|[^.[\\])+/g) ?? [];
  const path = steps.map((step) => (step.startsWith('[') ? Number(step.slice(1, -1)) : step.replace(/\\(.)/g, '$1')));
  const text = stringAt(parameter, ['value']) ?? '';
  return withSetting(values, path, child(parameter, 'forceString') === true ? text : typed(text)) as JsonObject;
}

/** The files of this repo, and those within a chart from elsewhere. */
function valueFilesOf({ source, folder, isOwnRef, exists }: Origin): { own: string[]; inChart: string[] } {
  const [own, inChart]: [string[], string[]] = [[], []];
  for (const written of listAt(source, ['helm', 'valueFiles']).map((one) => stringAt(one, []) ?? '')) {
    const [, ref, below = written] = /^\$([^/]+)\/(.*)$/.exec(written) ?? [];
    if (written.includes('://') || (ref !== undefined && !isOwnRef(ref)))
      throw new Unconvertible(`its values file ${written} is outside this repo`);
    const path =
      ref !== undefined || written.startsWith('/')
        ? cleanPath(below)
        : folder === undefined
          ? undefined
          : cleanPath(posix.join(folder, written));
    if (path === undefined) inChart.push(written);
    else if (exists(path) || valueAt(source, ['helm', 'ignoreMissingValueFiles']) !== true) own.push(path);
  }
  return { own, inChart };
}

export function fromHelmSource(origin: Origin): Conversion {
  const { source, application, namespace, folder, sourceRef, createsNamespace } = origin;
  const helm = objectAt(source, ['helm']);
  const unknown = Object.keys(helm).find((key) => !KNOWN.includes(key));
  if (unknown) throw new Unconvertible(`it has helm.${unknown}`);
  const inline = helm.valuesObject ?? parseValues(`${stringAt(helm, ['values']) ?? ''}\n`)?.concat({})[0];
  if (inline === undefined) throw new Unconvertible('its helm.values is not valid YAML');
  const parameters = listAt(helm, ['parameters']);
  const values = parameters.reduce(withParameter, objectAt(inline, []));
  const { own, inChart } = valueFilesOf(origin);
  const [name, range, path] = [
    stringAt(source, ['chart']),
    stringAt(source, ['targetRevision']) ?? '*',
    cleanPath(stringAt(source, ['path']) ?? ''),
  ];
  const release = stringAt(helm, ['releaseName']) || application;
  const install = {
    createNamespace: createsNamespace || undefined,
    crds: helm.skipCrds ? 'Skip' : undefined,
    disableSchemaValidation: helm.skipSchemaValidation,
  };
  const chart = {
    chart: name ?? `./${path}`,
    version: name && range,
    sourceRef,
    valuesFiles:
      inChart.length > 0
        ? ['values.yaml', ...inChart].map((file) => (name ? file : posix.join(path, file)))
        : undefined,
    ignoreMissingValuesFiles: inChart.length > 0 ? helm.ignoreMissingValueFiles : undefined,
  };
  const spec = {
    releaseName: release,
    chart: { spec: chart },
    install: Object.values(install).some(Boolean) ? install : undefined,
    values: Object.keys(values).length > 0 ? values : undefined,
  };
  const annotations = own.length > 0 ? { [RELEASE_OPTIONS.valuesFiles]: own.join(',') } : undefined;
  const flags = parameters.map((one) => {
    const text = stringAt(one, ['value']) ?? '';
    return `--set${child(one, 'forceString') ? '-string' : ''}=${stringAt(one, ['name']) ?? ''}=${/^\{.*\}$/.test(text) ? text : text.replace(/(?<!\\),/g, '\\,')}`;
  });
  const from = name ? { url: origin.url, name, range } : folder === undefined ? undefined : { path: folder };
  return {
    release: (given): KubeObject => ({ ...HELM_RELEASE, metadata: { name: given, namespace, annotations }, spec }),
    build:
      from && inChart.length === 0
        ? {
            tool: 'helm',
            chart: from,
            name: release,
            valueFiles: own,
            values: objectAt(inline, []),
            flags: [`--namespace=${namespace}`, ...(helm.skipCrds ? [] : ['--include-crds']), ...flags],
          }
        : { tool: 'none', why: 'its files are in another repo or in its chart' },
  };
}
