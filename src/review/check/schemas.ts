import { groupBy } from '../../base/collections.js';
import { objectAt } from '../../base/json.js';
import { MAX_TEMPLATE_SECONDS } from '../../base/limits.js';
import { withTimeLimit } from '../../base/time-limit.js';
import { Definitions } from '../../model/kube/definitions.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { about, type Observation } from '../finding.js';
import { hasPackagedSchema, packagedValidator } from './packaged-schemas.js';
import type { SchemaProblem } from './schema-errors.js';
import { refusalsOf } from './validity/validity.js';

function notServed({ apiVersion, kind }: KubeObject, remedy: string): SchemaProblem[] {
  return [{ path: ['apiVersion'], message: `there is no ${kind} in ${apiVersion}`, remedy }];
}

async function problemsOf(
  objects: readonly [KubeObject, ...KubeObject[]],
  definitions: Definitions,
): Promise<SchemaProblem[][]> {
  const [type] = objects;
  if (definitions.of(type)) {
    const version = definitions.versionOf(type);
    if (!version)
      return objects.map((object) => notServed(object, 'Use a version that its CustomResourceDefinition lists.'));
    const { crdValidator } = await import('./crd-schemas.js');
    try {
      // The definition may come from a pull request, and so may its patterns.
      return withTimeLimit(MAX_TEMPLATE_SECONDS, () =>
        objects.map(crdValidator(objectAt(version, ['schema', 'openAPIV3Schema']), objects)),
      );
    } catch {
      return objects.map(() => [
        {
          path: [],
          message: 'the schema in its CustomResourceDefinition is invalid or too slow',
          remedy: 'Correct that schema.',
        },
      ]);
    }
  }
  const validate = hasPackagedSchema(type) ? await packagedValidator(type) : () => [];
  return objects.map(
    validate ?? ((object) => notServed(object, 'Check the spelling, and whether that version has been removed.')),
  );
}

/** By object. What Fleetmoor generates is checked only once an override has touched it. */
export async function checkSchemas(distinct: readonly PlacedObject[]): Promise<Map<PlacedObject, Observation[]>> {
  const definitions = new Definitions(distinct.map(({ object }) => object));
  const written = distinct.filter(
    ({ generated, changes, source }) =>
      source.encryptedText === undefined &&
      (!generated || changes.some(({ by }) => by.kind.endsWith('OverridePolicy'))),
  );
  const found = new Map<PlacedObject, Observation[]>();
  for (const ofType of groupBy(written, ({ object }) => `${object.apiVersion} ${object.kind}`).values()) {
    const problems = await problemsOf(ofType.map(({ object }) => object) as [KubeObject], definitions);
    ofType.forEach((placed, index) => {
      const observed = (problems[index] ?? []).map(({ path, message, remedy, isUnknownField }) =>
        about(placed, path, isUnknownField ? 'unknown-field' : 'schema', message, remedy),
      );
      const said = new Set(problems[index]?.map(({ path }) => path.join(' ')));
      for (const { path, message, remedy } of refusalsOf(placed.object))
        if (!said.has(path.join(' '))) observed.push(about(placed, path, 'refused-object', message, remedy));
      if (observed.length > 0) found.set(placed, observed);
    });
  }
  return found;
}
