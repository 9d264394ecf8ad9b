import { byName, getOrCreate } from '../../base/collections.js';
import type { Path } from '../../base/json.js';
import { affinityMismatch } from '../../model/affinity.js';
import type { Fleet, OverridePolicy } from '../../model/fleet.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { overrideRules } from '../../model/policy-parts.js';
import type { ResourceSelector } from '../../model/schema/common.js';
import { bestPerPolicy, SelectorIndex } from '../../model/selectors.js';
import { type Step, stepsOf } from './overriders.js';

export interface Rule {
  readonly policy: OverridePolicy;
  /** Below the policy's `spec`. */
  readonly path: Path;
  readonly steps: readonly Step[];
}

/** The override policies of one kind, indexed by what they select and by the clusters that their rules target. */
export class RuleIndex {
  readonly rules: Rule[] = [];
  readonly usedSelectors = new Set<ResourceSelector>();
  private readonly selectors: SelectorIndex<OverridePolicy>;
  private readonly withoutSelectors: OverridePolicy[];
  private readonly byCluster = new Map<OverridePolicy, Map<string, Rule[]>>();
  private readonly selected = new Map<KubeObject, Map<string, Rule[]>>();
  private readonly merged = new Map<string, Map<string, Rule[]>>();

  constructor(
    readonly policies: readonly OverridePolicy[],
    { clusters, interpreters }: Fleet,
  ) {
    this.selectors = new SelectorIndex(policies);
    // In ACK One's group, no selector selects nothing.
    this.withoutSelectors = policies.filter(({ spec, isAck }) => !isAck && !spec.resourceSelectors?.length);
    for (const policy of policies) {
      const targeted = new Map<string, Rule[]>();
      this.byCluster.set(policy, targeted);
      for (const { value, path } of overrideRules(policy.spec)) {
        const rule = { policy, path, steps: stepsOf(value.overriders, [...path, 'overriders'], policy, interpreters) };
        this.rules.push(rule);
        for (const cluster of clusters) {
          if (!affinityMismatch(value.targetCluster, cluster, policy))
            getOrCreate(targeted, cluster.name, () => []).push(rule);
        }
      }
    }
  }

  /**
   * In the order in which they apply: broad selectors before narrow ones, then by name, then as listed.
   * A generated object is selected only by its name or its namespace, so that no broad policy meets one by surprise.
   */
  rulesFor(object: KubeObject, cluster: string, generated = false, stem?: string): readonly Rule[] {
    if (this.policies.length === 0) return [];
    return (
      getOrCreate(this.selected, object, () => this.rulesByCluster(this.policiesFor(object, generated, stem))).get(
        cluster,
      ) ?? []
    );
  }

  private policiesFor(object: KubeObject, generated: boolean, stem: string | undefined): OverridePolicy[] {
    const matches = this.selectors
      .matches(object, stem)
      .filter(({ selector }) => !generated || selector.name || selector.namespace);
    for (const { selector } of matches) this.usedSelectors.add(selector);
    const everything = this.withoutSelectors.filter(
      ({ namespace }) => !generated && (!namespace || namespace === object.metadata.namespace),
    );
    return [...bestPerPolicy(matches), ...everything.map((policy) => ({ policy, rank: 1 }))]
      .sort((a, b) => a.rank - b.rank || byName(a.policy, b.policy))
      .map(({ policy }) => policy);
  }

  private rulesByCluster(policies: readonly OverridePolicy[]): Map<string, Rule[]> {
    return getOrCreate(
      this.merged,
      policies.map(({ namespace = '', name }) => `${namespace}/${name}`).join(' '),
      () => {
        const merged = new Map<string, Rule[]>();
        for (const [cluster, rules] of policies.flatMap((policy) => [...(this.byCluster.get(policy) ?? [])])) {
          getOrCreate(merged, cluster, () => []).push(...rules);
        }
        return merged;
      },
    );
  }
}
