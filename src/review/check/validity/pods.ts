import { checkContainer, checkResources, checkSecurity } from './containers.js';
import { distinct, type Field } from './field.js';
import {
  address,
  checkExpression,
  checkLabels,
  checkLabelsAndAnnotations,
  checkSelector,
  dnsLabel,
  dnsName,
  labelKey,
  labelValue,
} from './formats.js';
import { checkVolume } from './volumes.js';

const [REQUIRED, PREFERRED] = ['required', 'preferred'].map(
  (word) => `${word}DuringSchedulingIgnoredDuringExecution`,
) as [string, string];

function checkToleration(toleration: Field): void {
  const [key, operator, value, effect] = ['key', 'operator', 'value', 'effect'].map((name) => toleration.at(name)) as [
    Field,
    Field,
    Field,
    Field,
  ];
  key.matches(labelKey);
  operator
    .oneOf('Equal Exists Lt Gt')
    .refuseIf(!key.isSet && operator.text !== 'Exists', 'must be Exists where there is no key');
  if (operator.text === 'Exists') value.forbidden('with the operator Exists');
  else if (!/^[LG]t$/.test(operator.text)) value.matches(labelValue);
  effect.oneOf('NoSchedule PreferNoSchedule NoExecute');
  if (effect.text !== 'NoExecute') toleration.at('tolerationSeconds').forbidden('unless the effect is NoExecute');
}

function checkAffinity(affinity: Field): void {
  for (const selector of affinity.all(`nodeAffinity.${REQUIRED}`)) selector.at('nodeSelectorTerms').required();
  for (const expression of affinity.all(`nodeAffinity.${REQUIRED}.nodeSelectorTerms.*.matchExpressions.*`))
    checkExpression(expression, 'In NotIn Exists DoesNotExist Gt Lt');
  for (const expression of affinity.all(`nodeAffinity.${PREFERRED}.*.preference.matchExpressions.*`)) {
    expression.at('key').required().matches(labelKey);
    expression.at('operator').required().oneOf('In NotIn Exists DoesNotExist Gt Lt');
  }
  for (const side of affinity.all('nodeAffinity podAffinity podAntiAffinity'))
    for (const term of side.all(`${PREFERRED}.*`)) term.at('weight').required().between(1, 100);
  for (const side of affinity.all('podAffinity podAntiAffinity')) {
    for (const term of side.all(`${REQUIRED}.* ${PREFERRED}.*.podAffinityTerm`)) {
      term.at('topologyKey').required().matches(labelKey);
      term.all('labelSelector namespaceSelector').forEach(checkSelector);
      for (const name of term.all('namespaces.*')) name.notEmpty().matches(dnsLabel);
    }
  }
}

function checkScheduling(spec: Field): void {
  checkLabels(spec.at('nodeSelector'));
  spec.all('tolerations.*').forEach(checkToleration);
  checkAffinity(spec.at('affinity'));
  const constraints = spec.all('topologySpreadConstraints.*');
  for (const constraint of constraints) {
    constraint.at('maxSkew').required().between(1);
    constraint.at('topologyKey').required();
    constraint.at('whenUnsatisfiable').required().oneOf('DoNotSchedule ScheduleAnyway');
    checkSelector(constraint.at('labelSelector'));
  }
  distinct(constraints, (one) => `${one.at('topologyKey').text} ${one.at('whenUnsatisfiable').text}`);
}

function checkNaming(spec: Field): void {
  for (const name of spec.all('serviceAccountName priorityClassName runtimeClassName nodeName')) name.matches(dnsName);
  if (!spec.at('serviceAccountName').isSet) spec.at('serviceAccount').matches(dnsName);
  for (const name of spec.all('hostname subdomain')) name.matches(dnsLabel);
  if (spec.at('dnsPolicy').oneOf('ClusterFirst ClusterFirstWithHostNet Default None').text === 'None')
    spec.at('dnsConfig', 'nameservers').required();
  for (const one of spec.all('dnsConfig.nameservers.* hostAliases.*.ip')) one.notEmpty().matches(address);
  for (const option of spec.all('dnsConfig.options.*')) option.at('name').required();
  for (const name of spec.all('hostAliases.*.hostnames.*')) name.notEmpty().matches(dnsName);
}

/** `claims` are the volumes that a StatefulSet adds. */
export function checkPodSpec(spec: Field, claims: readonly string[] = []): void {
  // A claim template takes the place of a volume with its name.
  const volumes = spec.all('volumes.*').filter((volume) => !claims.includes(volume.at('name').text));
  const names = volumes.map((volume) => volume.at('name'));
  volumes.forEach(checkVolume);
  distinct(names);
  const known = new Set([...claims, ...names.map(({ text }) => text)]);
  spec.at('containers').required();
  for (const container of spec.all('containers.* initContainers.*'))
    checkContainer(container, known, spec.at('hostNetwork').value === true);
  distinct(spec.all('containers.*.name initContainers.*.name'));
  distinct(spec.all('containers.*.ports.*'), (port) =>
    port.at('hostPort').number > 0
      ? `${port.at('protocol').text || 'TCP'} ${port.at('hostIP').text} ${port.at('hostPort').number}`
      : '',
  );
  for (const container of spec.all('initContainers.*').filter((one) => one.at('restartPolicy').text !== 'Always'))
    for (const part of container.all('livenessProbe readinessProbe startupProbe lifecycle'))
      part.forbidden('in an init container whose restartPolicy is not Always');
  spec.at('ephemeralContainers').forbidden('in a manifest');
  spec.at('restartPolicy').oneOf('Always OnFailure Never');
  spec.at('activeDeadlineSeconds').between(1);
  checkResources(spec.at('resources'));
  checkSecurity(spec.at('securityContext'));
  checkNaming(spec);
  checkScheduling(spec);
}

export function checkPodTemplate(template: Field, claims?: readonly string[]): void {
  checkLabelsAndAnnotations(template.at('metadata'));
  if (template.required().isSet && template.at('spec').required().isSet) checkPodSpec(template.at('spec'), claims);
}
