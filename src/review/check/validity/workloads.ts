import type { LabelSelector } from '../../../model/schema/common.js';
import { matchesLabels } from '../../../model/selectors.js';
import type { Field } from './field.js';
import { checkQuantity, checkSelector, checkShare, dnsLabel, labelsIn, pathSegment } from './formats.js';
import { checkPodTemplate } from './pods.js';
import { schedule, timeZone } from './schedule.js';
import { checkClaimSpec } from './volumes.js';

function checkOwnPods(spec: Field): void {
  const selector = spec.at('selector').required();
  if (!selector.isSet) return;
  checkSelector(selector);
  const wanted = {
    matchLabels: labelsIn(selector.at('matchLabels')),
    matchExpressions: selector.all('matchExpressions.*').map((one) => ({
      key: one.at('key').text,
      operator: one.at('operator').text,
      values: one.all('values.*').map(({ text }) => text),
    })),
  } as Required<LabelSelector>;
  const labels = spec.at('template', 'metadata', 'labels');
  if (!selector.at('matchLabels').isFilled && wanted.matchExpressions.length === 0)
    selector.refuse('is empty', "Give it the pods' labels.");
  else if (spec.at('template').isSet && !matchesLabels(wanted, labelsIn(labels)))
    labels.refuse('does not match spec.selector', 'Give the pods every label that the selector asks for.');
}

/** What Deployments, DaemonSets, ReplicaSets and StatefulSets have in common. */
export function checkPodSet(spec: Field): void {
  checkOwnPods(spec);
  checkPodTemplate(
    spec.at('template'),
    spec.all('volumeClaimTemplates.*.metadata.name').map(({ text }) => text),
  );
  for (const number of spec.all('replicas minReadySeconds')) number.between(0);
  spec.at('template', 'spec', 'restartPolicy').oneOf('Always');
  spec.at('template', 'spec', 'activeDeadlineSeconds').forbidden('in pods that run for good');
}

const isZero = ({ value }: Field): boolean => value === 0 || value === '0%';

export function checkDeployment(spec: Field): void {
  checkPodSet(spec);
  spec.at('revisionHistoryLimit').between(0);
  const [deadline, ready] = [spec.at('progressDeadlineSeconds'), spec.at('minReadySeconds')];
  const field = deadline.isSet ? deadline : ready;
  field.refuseIf(
    (deadline.isSet ? deadline.number : 600) <= (ready.number || 0),
    'leaves minReadySeconds at or over progressDeadlineSeconds',
  );
  const rolling = spec.at('strategy', 'rollingUpdate');
  if (spec.at('strategy', 'type').oneOf('RollingUpdate Recreate').text === 'Recreate')
    rolling.forbidden('with the type Recreate');
  checkShare(rolling.at('maxSurge'), true);
  checkShare(rolling.at('maxUnavailable'));
  rolling.refuseIf(
    isZero(rolling.at('maxSurge')) && isZero(rolling.at('maxUnavailable')),
    'cannot have both maxSurge and maxUnavailable at 0',
  );
}

export function checkDaemonSet(spec: Field): void {
  checkPodSet(spec);
  spec.at('revisionHistoryLimit').between(0);
  if (spec.at('updateStrategy', 'type').oneOf('RollingUpdate OnDelete').text === 'OnDelete') return;
  const rolling = spec.at('updateStrategy', 'rollingUpdate');
  for (const share of rolling.all('maxSurge maxUnavailable')) checkShare(share);
  const surges = rolling.at('maxSurge').isSet && !isZero(rolling.at('maxSurge'));
  rolling.refuseIf(
    surges !== isZero(rolling.at('maxUnavailable')),
    'must have just one of maxSurge and maxUnavailable above 0',
    'maxUnavailable is 1 by default.',
  );
}

export function checkStatefulSet(spec: Field): void {
  checkPodSet(spec);
  spec.at('serviceName').matches(dnsLabel);
  spec.at('podManagementPolicy').oneOf('OrderedReady Parallel');
  const rolling = spec.at('updateStrategy', 'rollingUpdate');
  if (spec.at('updateStrategy', 'type').oneOf('RollingUpdate OnDelete').text === 'OnDelete')
    rolling.forbidden('with the type OnDelete');
  rolling.at('partition').between(0);
  spec.at('ordinals', 'start').between(0);
  for (const [, policy] of spec.at('persistentVolumeClaimRetentionPolicy').entries) policy.oneOf('Retain Delete');
  for (const claim of spec.all('volumeClaimTemplates.*')) checkClaimSpec(claim.at('spec'));
}

export function checkJob(spec: Field): void {
  checkPodTemplate(spec.at('template'));
  for (const number of spec.all(
    'parallelism completions backoffLimit backoffLimitPerIndex maxFailedIndexes ttlSecondsAfterFinished',
  ))
    number.between(0);
  spec.at('activeDeadlineSeconds').between(0, Infinity);
  const restart = spec.at('template', 'spec', 'restartPolicy');
  if (spec.at('template', 'spec').isSet)
    restart.required().oneOf(spec.at('podFailurePolicy').isSet ? 'Never' : 'OnFailure Never');
  const isIndexed = spec.at('completionMode').notEmpty().oneOf('NonIndexed Indexed').text === 'Indexed';
  if (isIndexed && spec.at('parallelism').isSet) spec.at('completions').required();
  for (const part of isIndexed ? [] : spec.all('backoffLimitPerIndex maxFailedIndexes successPolicy'))
    part.forbidden('unless completionMode is Indexed');
  if (spec.at('manualSelector').value === true) checkSelector(spec.at('selector').required());
}

export function checkCronJob(spec: Field): void {
  spec.at('schedule').required().matches(schedule);
  spec.at('timeZone').notEmpty().matches(timeZone);
  spec.at('concurrencyPolicy').oneOf('Allow Forbid Replace');
  for (const number of spec.all('successfulJobsHistoryLimit failedJobsHistoryLimit')) number.between(0);
  spec.at('startingDeadlineSeconds').between(0, Infinity);
  const job = spec.at('jobTemplate', 'spec').required();
  if (job.isSet) checkJob(job);
  job.at('selector').forbidden('in a CronJob');
}

function checkMetric(metric: Field): void {
  const type = metric.at('type').required().oneOf('Resource ContainerResource Pods Object External').text;
  metric.hasOne('resource containerResource pods object external');
  const source = metric.at(type.replace(/^./, (letter) => letter.toLowerCase()));
  if (!type || !source.required().isSet) return;
  (type.endsWith('Resource') ? source.at('name') : source.at('metric', 'name').matches(pathSegment)).required();
  const target = source.at('target');
  target.at('type').required().oneOf('Utilization Value AverageValue');
  target.at('averageUtilization').between(1);
  for (const amount of target.all('value averageValue'))
    amount.refuseIf(checkQuantity(amount) === 0n, 'must be more than 0');
  if (type.endsWith('Resource')) target.hasOne('averageUtilization averageValue');
  else if (type === 'External') target.hasOne('value averageValue');
  else if (type === 'Pods' || !target.at('value').isSet) target.at('averageValue').required();
}

export function checkAutoscaler(spec: Field): void {
  for (const key of ['kind', 'name']) spec.at('scaleTargetRef', key).required().matches(pathSegment);
  const [least, most] = [spec.at('minReplicas').between(0), spec.at('maxReplicas').required().between(1)];
  most.refuseIf(most.number < least.number, 'is below minReplicas');
  const hasOutsideMetric = spec.all('metrics.*.object metrics.*.external').length > 0;
  least.refuseIf(least.number === 0 && !hasOutsideMetric, 'can be 0 only with an Object or External metric');
  spec.at('targetCPUUtilizationPercentage').between(1);
  spec.all('metrics.*').forEach(checkMetric);
  for (const rules of spec.all('behavior.scaleUp behavior.scaleDown')) {
    rules.at('stabilizationWindowSeconds').between(0, 3600);
    rules.at('selectPolicy').oneOf('Max Min Disabled');
    for (const policy of rules.all('policies.*')) {
      policy.at('type').required().oneOf('Pods Percent');
      policy.at('value').required().between(1);
      policy.at('periodSeconds').required().between(1, 1800);
    }
  }
}

export function checkBudget(spec: Field): void {
  for (const share of spec.hasOne('minAvailable maxUnavailable', true).all('minAvailable maxUnavailable'))
    checkShare(share);
  checkSelector(spec.at('selector'));
  spec.at('unhealthyPodEvictionPolicy').notEmpty().oneOf('IfHealthyBudget AlwaysAllow');
}
