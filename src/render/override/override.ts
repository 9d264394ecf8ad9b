import { getOrCreate, groupBy, memoize } from '../../base/collections.js';
import { describeLocation, Diagnostics } from '../../base/diagnostics.js';
import { describePath, type Path, stringAt } from '../../base/json.js';
import type { Fleet } from '../../model/fleet.js';
import { reportIdleSelectors } from '../../model/idle-selectors.js';
import { describeObject } from '../../model/kube/identity.js';
import { type ClusterObjects, lastChangeOf, type PlacedObject } from '../../model/placed.js';
import { Remarks } from '../../model/remarks.js';
import { applyRule, type Outcome } from './apply.js';
import type { Step } from './overriders.js';
import { hasOverriddenAddress, prune, serverFieldsIn } from './prune.js';
import { type Rule, RuleIndex } from './rules.js';

interface Miss {
  readonly rule: Rule;
  readonly step: Step;
  readonly field: Path;
}

/** Applies the override policies to each cluster's objects, then takes out what a cluster sets itself. */
export class Overrider {
  /** ClusterOverridePolicies, then OverridePolicies, whose selectors see what the first did. */
  private readonly indexes: RuleIndex[];
  private readonly outcomes = new Map<Rule, Map<PlacedObject, Outcome>>();
  private readonly misses = new Map<PlacedObject, Miss[]>();
  private diagnostics = new Diagnostics();
  private readonly finish = memoize((placed: PlacedObject) => this.pruned(placed));

  constructor(private readonly fleet: Fleet) {
    this.indexes = [false, true].map(
      (namespaced) =>
        new RuleIndex(
          fleet.overridePolicies.filter(({ namespace }) => Boolean(namespace) === namespaced),
          fleet,
        ),
    );
  }

  overridePlaced(objects: ClusterObjects, diagnostics: Diagnostics): ClusterObjects {
    return this.overrideWhere(objects, ({ generated }) => !generated, diagnostics);
  }

  /** The last pass, so it also reports the rules that changed nothing. */
  overrideGenerated(objects: ClusterObjects, diagnostics: Diagnostics): ClusterObjects {
    if (this.fleet.overridePolicies.length === 0) return objects;
    const results = this.overrideWhere(
      objects,
      ({ generated }) => generated !== undefined && generated.stage !== 'place',
      diagnostics,
    );
    this.reportMisses();
    this.reportIdle();
    return results;
  }

  private overrideWhere(
    objects: ClusterObjects,
    applies: (placed: PlacedObject) => boolean,
    diagnostics: Diagnostics,
  ): ClusterObjects {
    this.diagnostics = diagnostics;
    return new Map(
      [...objects].map(([cluster, inCluster]) => {
        const results = inCluster.map((placed) => (applies(placed) ? this.override(placed, cluster) : placed));
        if (results.some(({ key }, index) => key !== inCluster[index]?.key)) this.reportClashes(cluster, results);
        return [cluster, results];
      }),
    );
  }

  /** A rule runs once on each distinct object, however many clusters take that path. */
  private override(original: PlacedObject, cluster: string): PlacedObject {
    let placed = original;
    let misses: Miss[] | undefined;
    for (const index of this.indexes) {
      for (const rule of index.rulesFor(
        placed.object,
        cluster,
        original.generated !== undefined,
        original.source.yielded?.stem,
      )) {
        const input = placed;
        const outcomes = getOrCreate(this.outcomes, rule, () => new Map<PlacedObject, Outcome>());
        const { result, errors, passedOver } = getOrCreate(outcomes, input, () =>
          applyRule(input, rule, this.fleet.scopeOf),
        );
        for (const error of errors) this.diagnostics.inClusters([cluster]).add(error);
        for (const miss of passedOver) (misses ??= []).push({ rule, ...miss });
        placed = result;
      }
    }
    if (misses) this.misses.set(placed, misses);
    return this.finish(placed);
  }

  private pruned(placed: PlacedObject): PlacedObject {
    const { object, source } = placed;
    if (source.encryptedText !== undefined) return placed;
    const keepsAddress = hasOverriddenAddress(placed);
    for (const field of serverFieldsIn(object, keepsAddress)) {
      const change = lastChangeOf(placed, field);
      const handWrittenAddress = field.at(-1) === 'clusterIP' && stringAt(object, field) && !object.metadata.uid;
      if (!handWrittenAddress && !(change && change.field.length >= field.length)) continue;
      const message = `${describeObject(object)}: ${describePath(field)} is left out, as each cluster sets its own`;
      this.diagnostics.warn(
        change ? change.by.locate(change.rule) : source.locate(field),
        message,
        handWrittenAddress ? 'Remove it. For a fixed address, set it with an override.' : 'Remove it.',
      );
    }
    const edit =
      source.yielded?.stem &&
      placed.changes.find(({ field }) => /^(data|binaryData|stringData)$/.test(String(field[0])));
    if (edit)
      this.diagnostics.warn(
        edit.by.locate(edit.rule),
        `${describeObject(object)} keeps the hash in its name, so this change restarts no pod`,
        "Make the change in an overlay, or in the Kustomization's patches.",
      );
    const kept = prune(object, keepsAddress);
    return kept === object ? placed : { ...placed, object: kept };
  }

  private reportClashes(cluster: string, objects: readonly PlacedObject[]): void {
    for (const [first, second] of groupBy(objects, ({ key }) => key).values()) {
      if (!second) continue;
      const message = `after overrides, this and ${describeLocation(first.source.locate())} are both ${describeObject(first.object)}`;
      this.diagnostics
        .inClusters([cluster])
        .error(second.source.locate(), message, 'Correct the override that renames one.');
    }
  }

  private reportMisses(): void {
    for (const [placed, misses] of this.misses) {
      for (const { rule, step, field } of misses.filter((miss) => !lastChangeOf(placed, miss.field))) {
        const message = `as in Karmada, this leaves ${describePath(field)} of ${describeObject(placed.object)} alone`;
        const remedy =
          field.at(-1) === 'image'
            ? 'To change it, add an imageOverrider with imageName or predicate.path.'
            : 'To change it, use plaintext.';
        new Remarks(rule.policy, this.diagnostics).warn(step.path, message, remedy);
      }
    }
  }

  private reportIdle(): void {
    const byKind = groupBy(this.fleet.resources, ({ object }) => object.kind);
    for (const index of this.indexes) {
      // A selector of an object that goes nowhere is not at fault.
      for (const { object, yielded } of this.fleet.resources) index.rulesFor(object, '', false, yielded?.stem);
      for (const policy of index.policies) reportIdleSelectors(policy, index.usedSelectors, byKind, this.diagnostics);
      for (const rule of index.rules) this.reportIdleRule(rule, index);
    }
  }

  private reportIdleRule(rule: Rule, { usedSelectors }: RuleIndex): void {
    const remarks = new Remarks(rule.policy, this.diagnostics);
    const outcomes = [...(this.outcomes.get(rule)?.values() ?? [])];
    const selectors = rule.policy.spec.resourceSelectors ?? [];
    if (outcomes.length === 0) {
      if (selectors.length > 0 && !selectors.some((selector) => usedSelectors.has(selector))) return;
      remarks.warn(
        rule.path,
        'this rule changes nothing: no selected object goes to a cluster that it targets',
        'Check targetCluster and resourceSelectors.',
      );
      return;
    }
    const busy = new Set(
      outcomes.flatMap(({ effective, passedOver }) => [...effective, ...passedOver.map(({ step }) => step)]),
    );
    for (const step of rule.steps.filter((one) => !busy.has(one))) {
      remarks.warn(
        step.path,
        `this ${String(step.path.at(-2))} changes nothing: no selected object has that container, image or key`,
        'Correct it, or remove it.',
      );
    }
  }
}
