import { readdirSync } from 'node:fs';
import type { ValidateFunction } from 'ajv';
import { getOrCreate } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import { readShipped, shippedPath } from '../../base/files/shipped.js';
import { fromPointer } from '../../base/json.js';
import { MAX_TEMPLATE_SECONDS } from '../../base/limits.js';
import { TimeLimitError, withTimeLimit } from '../../base/time-limit.js';
import { parseValues } from '../../base/yaml/read.js';
import { affinityMismatch } from '../../model/affinity.js';
import type { CheckRule, Cluster } from '../../model/fleet.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { Remarks } from '../../model/remarks.js';
import type { CheckRuleSpec, Severity } from '../../model/schema/checks.js';
import { bestPerPolicy, SelectorIndex } from '../../model/selectors.js';
import { about, type Observation } from '../finding.js';
import { withoutNulls } from './schema-errors.js';

const CODED_RULES = 'built-in.yaml';

export interface RuleInfo {
  readonly severity: Severity;
  readonly summary: string;
}

function shippedRules(): CheckRule[] {
  return readdirSync(shippedPath('policies/checks'))
    .filter((name) => name !== CODED_RULES)
    .map((name) => `policies/checks/${name}`)
    .flatMap((file) => (parseValues(readShipped(file)) as KubeObject[]).map((declaration) => ({ file, declaration })))
    .map(({ file, declaration: { kind, metadata, spec } }) => {
      return {
        kind,
        name: metadata.name,
        file,
        locate: () => ({ file, line: 1, column: 1 }),
        labels: {},
        annotations: {},
        isAck: false,
        spec: spec as CheckRuleSpec,
      };
    });
}

/** Every rule by its id, and those that are data. A team's rule replaces a shipped one of its name. */
export function allRules(
  own: readonly CheckRule[],
  diagnostics: Diagnostics,
): { infos: Map<string, RuleInfo>; data: CheckRule[] } {
  const coded = parseValues(readShipped(`policies/checks/${CODED_RULES}`))?.[0] as Record<string, [Severity, string]>;
  const infos = new Map(Object.entries(coded).map(([id, [severity, summary]]) => [id, { severity, summary }]));
  for (const rule of own.filter(({ name }) => infos.has(name)))
    new Remarks(rule, diagnostics).error([], 'a built-in rule has this name', 'Rename it.');
  const data = [...shippedRules().filter(({ name }) => !own.some((rule) => rule.name === name)), ...own];
  for (const { name, spec } of data.toReversed())
    infos.set(name, { severity: spec.severity ?? 'error', summary: spec.message });
  return { infos, data };
}

async function compile(rule: CheckRule, diagnostics: Diagnostics): Promise<ValidateFunction | undefined> {
  // Loaded here, as many fleets have nothing that such a rule selects.
  const { Ajv } = await import('ajv');
  // Strict, so that a misspelt keyword does not make a rule that passes everything.
  const ajv = new Ajv({
    strictTypes: false,
    strictTuples: false,
    strictRequired: false,
    ownProperties: true,
    logger: false,
  });
  try {
    if (rule.spec.schema.$async) throw new Error('$async is not allowed');
    return ajv.compile(withoutNulls(rule.spec.schema) as object);
  } catch (error) {
    new Remarks(rule, diagnostics).error(
      ['schema'],
      `the schema is not valid: ${(error as Error).message}`,
      'Write it as JSON Schema, draft 7.',
    );
    return undefined;
  }
}

function appliesIn(rule: CheckRule, cluster: Cluster): boolean {
  const minor = (version = ''): number => Number(/^v?1\.(\d+)/.exec(version)?.[1]);
  const isOlder = minor(cluster.status?.kubernetesVersion) < minor(rule.spec.fromKubernetes);
  return !isOlder && !affinityMismatch(rule.spec.targetCluster, cluster, rule);
}

export interface DataObservation extends Observation {
  readonly appliesIn: (cluster: Cluster) => boolean;
}

/** By object. */
export async function checkDataRules(
  rules: readonly CheckRule[],
  distinct: readonly PlacedObject[],
  own: readonly CheckRule[],
  diagnostics: Diagnostics,
): Promise<Map<PlacedObject, DataObservation[]>> {
  const index = new SelectorIndex(rules);
  const selected = new Map(rules.map((rule) => [rule, [] as PlacedObject[]]));
  for (const placed of distinct)
    for (const { policy } of bestPerPolicy(index.matches(placed.object, placed.source.yielded?.stem)))
      selected.get(policy)?.push(placed);

  const found = new Map<PlacedObject, DataObservation[]>();
  for (const [rule, objects] of selected) {
    const validate = objects.length > 0 || own.includes(rule) ? await compile(rule, diagnostics) : undefined;
    if (!validate) continue;
    const { message, remedy = `The rule is in ${rule.file}.` } = rule.spec;
    const faults = (): { placed: PlacedObject; pointer: string }[] =>
      objects.flatMap((placed) =>
        validate(withoutNulls(placed.object)) ? [] : { placed, pointer: validate.errors?.[0]?.instancePath ?? '' },
      );
    try {
      for (const { placed, pointer } of withTimeLimit(MAX_TEMPLATE_SECONDS, faults))
        getOrCreate(found, placed, () => []).push({
          ...about(placed, fromPointer(pointer), rule.name, message, remedy),
          appliesIn: (cluster) => appliesIn(rule, cluster),
        });
    } catch (error) {
      if (!(error instanceof TimeLimitError || error instanceof RangeError)) throw error;
      new Remarks(rule, diagnostics).error(
        ['schema'],
        `the rule ran past the limit of ${MAX_TEMPLATE_SECONDS} s, or without end`,
        'Simplify its patterns.',
      );
    }
  }
  return found;
}
