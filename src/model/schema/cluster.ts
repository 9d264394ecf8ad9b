import { type Static, Type } from '@sinclair/typebox';
import {
  AnyMap,
  Count,
  Flag,
  LabelKey,
  LabelValue,
  MapOf,
  Matching,
  Maybe,
  OneOf,
  Quantity,
  ResourceList,
  Struct,
  Text,
  Texts,
  Word,
} from './common.js';
import { ClusterMesh } from './mesh.js';

const Taint = Struct({
  key: LabelKey,
  value: Maybe(LabelValue),
  effect: OneOf('NoSchedule', 'PreferNoSchedule', 'NoExecute'),
  timeAdded: Maybe(Text),
});
export type Taint = Static<typeof Taint>;

const sharedFields = {
  id: Maybe(Text, "The uid of kube-system, or the cluster's id in ACK One."),
  apiEndpoint: Maybe(Text),
  syncMode: Maybe(OneOf('Push', 'Pull'), 'Push (the default): a hub syncs it. Pull: it syncs itself.'),
  provider: Maybe(Text),
  region: Maybe(Text),
  zone: Maybe(Text, 'The older form of zones.'),
  zones: Maybe(Type.Array(Word)),
  taints: Maybe(Type.Array(Taint), 'A policy must tolerate each NoSchedule and NoExecute taint.'),
  resourceModels: Maybe(
    Type.Array(Struct({ grade: Count, ranges: Type.Array(Struct({ name: Word, min: Quantity, max: Quantity })) })),
    'The sizes of node that allocatableModelings counts.',
  ),
};

export const ClusterSpec = Struct({
  ...sharedFields,
  path: Maybe(
    Matching({
      pattern: /^(?!\/|[./]*$)(?!(.*\/)?\.\.(\/|$))[^\\*?\n]+$/,
      help: 'Give a folder within the fleet\'s, with forward slashes and no "..".',
    }),
    'What is in this folder goes to this cluster alone, with no policy.',
  ),
  values: Maybe(AnyMap, "For templates; merged over the Fleet's values."),
  mesh: Maybe(ClusterMesh, 'Absent: the cluster is outside the mesh.'),
});
export type ClusterSpec = Static<typeof ClusterSpec>;

const SecretReference = Struct({ namespace: Text, name: Text });

export const KarmadaClusterSpec = Struct({
  ...sharedFields,
  secretRef: Maybe(SecretReference),
  impersonatorSecretRef: Maybe(SecretReference),
  insecureSkipTLSVerification: Maybe(Flag),
  proxyURL: Maybe(Text),
  proxyHeader: Maybe(MapOf(Text)),
});

export const ClusterStatus = Struct({
  kubernetesVersion: Maybe(Text, 'What charts are told.'),
  apiVersions: Maybe(Type.Array(Word), 'For charts, as in apps/v1/Deployment. It plays no part in placement.'),
  apiEnablements: Maybe(
    Type.Array(Struct({ groupVersion: Word, resources: Maybe(Type.Array(Struct({ name: Text, kind: Word }))) })),
    'When given, only these kinds are placed here.',
  ),
  conditions: Maybe(
    Type.Array(
      Struct({
        type: Word,
        status: OneOf('True', 'False', 'Unknown'),
        reason: Maybe(Text),
        message: Maybe(Text),
        lastTransitionTime: Maybe(Text),
        observedGeneration: Maybe(Count),
      }),
    ),
    'A Ready condition that is not "True" taints the cluster.',
  ),
  nodeSummary: Maybe(Struct({ totalNum: Maybe(Count), readyNum: Maybe(Count) })),
  resourceSummary: Maybe(
    Struct({
      allocatable: Maybe(ResourceList, 'Must include pods.'),
      allocating: Maybe(ResourceList),
      allocated: Maybe(ResourceList),
      allocatableModelings: Maybe(Type.Array(Struct({ grade: Count, count: Count }))),
    }),
    'Room for dynamic weights, Aggregated, overflow and Gang.',
  ),
  remedyActions: Maybe(Texts),
});
export type ClusterStatus = Static<typeof ClusterStatus>;
