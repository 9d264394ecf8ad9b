import { setTimeout as sleep } from 'node:timers/promises';
import { memoize, memoizeWeakly } from '../../../base/collections.js';
import { UserError } from '../../../base/diagnostics.js';
import {
  describePath,
  firstDifference,
  isObject,
  isSameJson,
  type Json,
  type JsonObject,
  toJsonText,
} from '../../../base/json.js';
import { escapeForYaml } from '../../../base/yaml/write.js';
import { describeObject, type KubeObject } from '../../../model/kube/identity.js';
import type { Capabilities, Workshop } from '../context.js';
import type { OutputDocument } from '../tools/outputs.js';
import { digestOf, ToolFailure, wordsOf } from '../tools/sandbox.js';
import type { Chart } from './chart.js';
import { isDropped } from './hooks.js';

/** Long enough for a timestamp in seconds to change. */
const PAUSE_MS = 1000;

/** One `helm template`, less its cluster. */
export interface Installation {
  readonly chart: Chart;
  readonly name: string;
  readonly namespace: string;
  readonly values: JsonObject;
  /** Each is a `--set` or a `--set-string`. */
  readonly settings: readonly string[];
  readonly skipsCrds: boolean;
  readonly skipsSchema: boolean;
  readonly areHooksOff: boolean;
}

const mentionsOf = memoizeWeakly(({ files }: Chart) =>
  memoize((word: string) =>
    [...files.values()].some((bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(word)),
  ),
);

/** A value can be a template too. */
function mayUse({ chart, values, settings }: Installation, word: string): boolean {
  return mentionsOf(chart)(word) || toJsonText([values, ...settings]).includes(word);
}

/** One that does not ask gives the same objects whatever the cluster serves. */
const asksForApis = (installation: Installation): boolean => mayUse(installation, 'Capabilities');

function argumentsOf(installation: Installation, { kubernetesVersion, apiVersions }: Capabilities): string[] {
  const { name, namespace, settings, skipsCrds, skipsSchema } = installation;
  return [
    `--namespace=${namespace}`,
    `--kube-version=${kubernetesVersion}`,
    ...(asksForApis(installation) ? apiVersions.map((api) => `--api-versions=${api}`) : []),
    ...(skipsCrds ? [] : ['--include-crds']),
    ...(skipsSchema ? ['--skip-schema-validation'] : []),
    '--skip-tests',
    '--values=-',
    ...settings,
    '--',
    name,
    '.',
  ];
}

/** Helm starts a template's name with the chart's. The repo's own chart is named by its folder. */
export function templateName({ name, folder }: Chart, text: string): string {
  return folder === undefined
    ? text
    : text.replace(/(?<![\w/.-])[\w.-]+(?=\/(templates|crds|charts)\/)/g, (found) => (found === name ? folder : found));
}

async function runHelm(
  { chart, values }: Installation,
  args: readonly string[],
  { sandbox }: Workshop,
): Promise<string> {
  try {
    return await sandbox.run('helm', chart.files, args, escapeForYaml(toJsonText(values)));
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    throw new UserError(
      `Helm fails: ${templateName(chart, wordsOf(error))}`,
      "Correct the values, or the Cluster's status if the chart asks for another version or API.",
    );
  }
}

/** A random value would be committed, and change at each render. Freezing one would commit a password. */
function requireSame(
  first: readonly OutputDocument[],
  second: readonly OutputDocument[],
  { chart, areHooksOff }: Installation,
): void {
  const [ours = [], theirs = []] = [first, second].map((all) =>
    all.filter(({ parsed: { value } }) => isObject(value) && !isDropped(value as KubeObject, areHooksOff)),
  );
  const unequal = (ours.length < theirs.length ? theirs : ours).flatMap((_, index) => {
    const [one, other] = [ours[index], theirs[index]];
    return isSameJson(one?.parsed.value, other?.parsed.value)
      ? []
      : { ...((one ?? other) as OutputDocument), path: firstDifference(one?.parsed.value, other?.parsed.value) };
  });
  // A checksum only follows from its Secret.
  const culprit = unequal.find(({ parsed }) => (parsed.value as KubeObject).kind === 'Secret') ?? unequal[0];
  if (!culprit) return;
  const object = culprit.parsed.value as KubeObject;
  const what =
    culprit.path[0] === 'metadata' && culprit.path[1] === 'name'
      ? `the name of a ${object.kind}`
      : `${describePath(culprit.path)} of ${describeObject(object)}`;
  throw new UserError(
    `${what} differs each time that ${templateName(chart, culprit.template ?? 'the chart')} is rendered`,
    "Set the value yourself. For a password or a key, use the chart's existingSecret or the like.",
  );
}

async function inputsOf(
  { chart, values, areHooksOff }: Installation,
  args: readonly string[],
  { sandbox }: Workshop,
): Promise<Json[]> {
  return [(await sandbox.tool('helm')).about, digestOf(chart.files), values, [...args], areHooksOff];
}

/** What Helm gives, if it gives the same twice. */
export async function template(
  installation: Installation,
  capabilities: Capabilities,
  workshop: Workshop,
): Promise<readonly OutputDocument[]> {
  const [{ outputs }, args] = [workshop, argumentsOf(installation, capabilities)];
  return outputs.remembered(await inputsOf(installation, args, workshop), async () => {
    const first = await runHelm(installation, args, workshop);
    const later = sleep(PAUSE_MS);
    const documents = outputs.split(first);
    await later;
    const second = await runHelm(installation, args, workshop);
    if (first !== second) requireSame(documents, outputs.split(second), installation);
    return documents;
  });
}

/** The definitions that a chart brings, which other charts, and itself, may then count on. */
export async function definitionsOf(
  installation: Installation,
  capabilities: Capabilities,
  workshop: Workshop,
): Promise<readonly OutputDocument[]> {
  const kind = 'CustomResourceDefinition';
  if (!mayUse(installation, kind)) return [];
  const args = argumentsOf(installation, capabilities);
  return workshop.outputs.remembered([kind, ...(await inputsOf(installation, args, workshop))], async () =>
    workshop.outputs
      .split(await runHelm(installation, args, workshop), new RegExp(kind))
      .filter(({ parsed }) => isObject(parsed.value) && parsed.value.kind === kind),
  );
}
