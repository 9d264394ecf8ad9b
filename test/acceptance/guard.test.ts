import { readFileSync } from 'node:fs';
import jsonPatch from 'fast-json-patch';
import { beforeAll, describe, expect, test } from 'vitest';
import YAML from 'yaml';
import { writeFiles } from '../support/files.js';
import { review, scaleReview, startGuard } from '../support/guard.js';
import { rendered } from '../support/render.js';

const copy = (value) => JSON.parse(JSON.stringify(value));
const patched = (object, patch = []) => jsonPatch.applyPatch(copy(object), copy(patch), true).newDocument;

describe.each(['guard', 'controllers', 'habits'])('%s', (file) => {
  const suite = YAML.parse(readFileSync(`test/acceptance/cases/${file}.yaml`, 'utf8'), {
    merge: true,
    maxAliasCount: -1,
  });
  let guard, objects;

  beforeAll(async () => {
    const result = await rendered(suite.files);
    objects = result.all(suite.cluster);
    guard = await startGuard(['--dir', writeFiles(Object.fromEntries(result.files))]);
  });

  /** The live object also carries what the renderer added. */
  function asStored(live) {
    const { name, namespace } = live.metadata;
    const twin = objects.find(
      ({ kind, metadata }) => kind === live.kind && metadata.name === name && metadata.namespace === namespace,
    );
    const merged = (map) => ({ ...twin?.metadata[map], ...live.metadata[map] });
    return { ...live, metadata: { ...live.metadata, labels: merged('labels'), annotations: merged('annotations') } };
  }

  test.each(suite.cases)('$name', async (one) => {
    const before = patched(asStored(suite.live[one.object]), one.before);
    const more = { user: one.user?.username, groups: one.user?.groups, subResource: one.subResource, ...one.request };
    const sent = one.replicas
      ? scaleReview(before, one.resource, one.replicas, more)
      : review(
          one.operation === 'CREATE' ? null : before,
          one.operation === 'DELETE' ? null : patched(before, one.edit),
          more,
        );
    const response = await guard.validate(sent);
    expect(response, response.status?.message).toMatchObject({ uid: sent.request.uid, allowed: one.allowed });
    for (const word of one.says ?? []) expect(response.status.message).toContain(word);
    for (const word of one.never ?? []) expect(JSON.stringify(response) + guard.child.output).not.toContain(word);
  });
});
