import { type Static, Type } from '@sinclair/typebox';
import { Maybe, ResourceList, Struct, Word } from './common.js';

export const QuotaSpec = Struct({
  overall: ResourceList,
  staticAssignments: Maybe(
    Type.Array(Struct({ clusterName: Word, hard: ResourceList })),
    'Each becomes a ResourceQuota in its cluster.',
  ),
});
export type QuotaSpec = Static<typeof QuotaSpec>;
