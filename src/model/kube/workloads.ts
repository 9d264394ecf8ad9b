import { child, isObject, type Json, type Path } from '../../base/json.js';
import { groupKindOf, type KubeObject } from './identity.js';

export interface WorkloadKind {
  /** Where the count that placement divides is kept. Absent for a kind that is copied whole. */
  readonly count?: Path;
  readonly podSpec?: Path;
}

const REPLICAS = ['spec', 'replicas'];
const PARALLELISM = ['spec', 'parallelism'];
const TEMPLATE = ['spec', 'template', 'spec'];
const JOB_TEMPLATE = ['spec', 'jobTemplate', ...TEMPLATE];

const WORKLOAD_KINDS = new Map<string, WorkloadKind>([
  ['Pod', { podSpec: ['spec'] }],
  ['Deployment.apps', { count: REPLICAS, podSpec: TEMPLATE }],
  ['StatefulSet.apps', { count: REPLICAS, podSpec: TEMPLATE }],
  ['ReplicaSet.apps', { count: REPLICAS, podSpec: TEMPLATE }],
  ['DaemonSet.apps', { podSpec: TEMPLATE }],
  ['Job.batch', { count: PARALLELISM, podSpec: TEMPLATE }],
  ['CronJob.batch', { podSpec: JOB_TEMPLATE }],
  ['Rollout.argoproj.io', { count: REPLICAS, podSpec: TEMPLATE }],
  ['Workflow.argoproj.io', { count: PARALLELISM }],
  ['CloneSet.apps.kruise.io', { count: REPLICAS, podSpec: TEMPLATE }],
  ['StatefulSet.apps.kruise.io', { count: REPLICAS, podSpec: TEMPLATE }],
  ['DaemonSet.apps.kruise.io', { podSpec: TEMPLATE }],
  ['BroadcastJob.apps.kruise.io', { count: PARALLELISM, podSpec: TEMPLATE }],
  ['UnitedDeployment.apps.kruise.io', { count: REPLICAS }],
]);

export function workloadKindOf(object: KubeObject): WorkloadKind | undefined {
  return WORKLOAD_KINDS.get(groupKindOf(object));
}

function findPodSpecs(value: Json | undefined, path: Path): Path[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => findPodSpecs(item, [...path, index]));
  if (!isObject(value)) return [];
  if (path.at(-1) === 'spec' && Array.isArray(child(value, 'containers'))) return [path];
  return Object.keys(value).flatMap((key) => findPodSpecs(value[key], [...path, key]));
}

/** Where an object's pod specs are. In a kind that is not in the table, they are found by their shape. */
export function podSpecPaths(object: KubeObject): Path[] {
  const known = workloadKindOf(object)?.podSpec;
  if (known) return [known];
  return object.kind === 'CustomResourceDefinition' ? [] : findPodSpecs(object.spec, ['spec']);
}
