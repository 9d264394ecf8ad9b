import { MEBIBYTE } from '../../../base/limits.js';
import { parseMillis } from '../../../model/kube/quantity.js';
import { distinct, type Field, type Format } from './field.js';
import { checkQuantity, checkSelector, dataKey, dnsLabel, dnsName, labelKey, pathSegment } from './formats.js';

const RBAC = 'rbac.authorization.k8s.io';

const base64: Format = {
  pattern: {
    test: (text) =>
      /^[A-Za-z0-9+/]*={0,2}$/.test(text.replace(/[\r\n]/g, '')) && text.replace(/[\r\n]/g, '').length % 4 === 0,
  },
  help: 'Encode it with base64, or use the field for plain text.',
};

/** Gives the values by key. */
function checkData(object: Field, plain: string, encoded: string): Map<string, Buffer> {
  const values = new Map([
    ...object
      .at(encoded)
      .keysMatch(dataKey)
      .entries.map(([key, one]) => [key, Buffer.from(one.matches(base64).text, 'base64')] as const),
    ...object
      .at(plain)
      .keysMatch(dataKey)
      .entries.map(([key, { text }]) => [key, Buffer.from(text)] as const),
  ]);
  const size = [...values.values()].reduce((bytes, { length }) => bytes + length, 0);
  object.at(object.at(plain).isSet ? plain : encoded).refuseIf(size > MEBIBYTE, 'is over 1 MiB', 'Split the object.');
  return values;
}

export function checkConfigMap(object: Field): void {
  checkData(object, 'data', 'binaryData');
  for (const [key, field] of object.at('binaryData').entries)
    field.refuseIf(object.at('data', key).value !== undefined, 'is also in data');
}

/** By type. Each needs one key of each list. */
const SECRET_KEYS: ReadonlyMap<string, string[][]> = new Map([
  ['kubernetes.io/tls', [['tls.crt'], ['tls.key']]],
  ['kubernetes.io/dockerconfigjson', [['.dockerconfigjson']]],
  ['kubernetes.io/dockercfg', [['.dockercfg']]],
  ['kubernetes.io/basic-auth', [['username', 'password']]],
  ['kubernetes.io/ssh-auth', [['ssh-privatekey']]],
]);

export function checkSecret(object: Field): void {
  const [values, type] = [checkData(object, 'stringData', 'data'), object.at('type')];
  for (const keys of SECRET_KEYS.get(type.text) ?? [])
    type.refuseIf(
      !keys.some((key) => values.has(key)),
      `needs the key ${keys.join(' or ')}`,
      'Add it to data or stringData.',
    );
  if (type.text === 'kubernetes.io/service-account-token')
    object.at('metadata', 'annotations', 'kubernetes.io/service-account.name').required();
}

export function checkRole(object: Field): void {
  for (const rule of object.all('rules.*')) {
    rule.at('verbs').required();
    const urls = rule.at('nonResourceURLs');
    if (object.at('kind').text === 'Role') urls.forbidden('in a Role');
    if (urls.isFilled)
      for (const part of rule.all('apiGroups resources resourceNames')) part.forbidden('beside nonResourceURLs');
    else for (const key of ['apiGroups', 'resources']) rule.at(key).required();
  }
  for (const rule of object.all('aggregationRule'))
    rule.at('clusterRoleSelectors').required().items.forEach(checkSelector);
}

export function checkBinding(object: Field): void {
  const [role, isLocal] = [object.at('roleRef').required(), object.at('kind').text === 'RoleBinding'];
  if (role.isSet) {
    role.at('apiGroup').oneOf(RBAC);
    role
      .at('kind')
      .required()
      .oneOf(isLocal ? 'Role ClusterRole' : 'ClusterRole');
    role.at('name').required().matches(pathSegment);
  }
  for (const subject of object.all('subjects.*')) {
    const name = subject.at('name').required();
    if (subject.at('kind').required().oneOf('ServiceAccount User Group').text !== 'ServiceAccount') {
      subject.at('apiGroup').oneOf(RBAC);
      continue;
    }
    name.matches(dnsName);
    subject.at('apiGroup').forbidden('for a ServiceAccount');
    if (!isLocal) subject.at('namespace').required();
  }
}

const quotaName: Format = {
  pattern: {
    test: (name) =>
      name.includes('/')
        ? labelKey.pattern.test(name)
        : /^(((requests|limits)\.)?(cpu|memory|ephemeral-storage)|(requests\.)?(storage|hugepages-.+)|pods|services(\.(nodeports|loadbalancers))?|replicationcontrollers|resourcequotas|secrets|configmaps|persistentvolumeclaims)$/.test(
            name,
          ),
  },
  help: 'Use a name such as requests.cpu, pods or count/deployments.apps.',
};

export function checkQuota(spec: Field): void {
  for (const [, amount] of spec.at('hard').keysMatch(quotaName).entries) checkQuantity(amount);
}

export function checkLimitRange(spec: Field): void {
  distinct(spec.all('limits.*.type'));
  for (const limit of spec.all('limits.*')) {
    const type = limit.at('type').required();
    if (!type.text.includes('/')) type.oneOf('Pod Container PersistentVolumeClaim');
    const highest = new Map<string, bigint>();
    for (const [name, amount] of limit.all('min defaultRequest default max').flatMap(({ entries }) => entries)) {
      const millis = parseMillis(amount.value) ?? checkQuantity(amount) ?? 0n;
      amount.refuseIf(millis < (highest.get(name) ?? millis), 'is out of the order min, defaultRequest, default, max');
      highest.set(name, millis);
    }
  }
}

export function checkWebhooks(object: Field): void {
  distinct(object.all('webhooks.*.name'));
  for (const webhook of object.all('webhooks.*')) {
    const name = webhook.at('name').required().matches(dnsName);
    name.matches({ pattern: /\..*\./, help: 'Give it at least three parts, like check.example.com.' });
    webhook.at('sideEffects').required().oneOf('None NoneOnDryRun');
    webhook.at('failurePolicy').notEmpty().oneOf('Fail Ignore');
    webhook.at('matchPolicy').notEmpty().oneOf('Exact Equivalent');
    webhook.at('timeoutSeconds').between(1, 30);
    const versions = webhook.at('admissionReviewVersions');
    versions.refuseIf(!versions.items.some(({ text }) => /^v1(beta1)?$/.test(text)), 'must hold v1 or v1beta1');
    webhook.all('namespaceSelector objectSelector').forEach(checkSelector);
    webhook
      .at('clientConfig')
      .hasOne('url service')
      .at('url')
      .matches({ pattern: /^https:\/\/[^/?#@][^?#]*$/, help: 'Give an https address with no query.' });
    for (const service of webhook.all('clientConfig.service')) {
      for (const key of ['name', 'namespace']) service.at(key).required();
      service.at('port').between(1, 65_535);
    }
    for (const rule of webhook.all('rules.*')) {
      for (const key of ['apiGroups', 'apiVersions', 'resources']) rule.at(key).required();
      for (const operation of rule.at('operations').required().items)
        operation.notEmpty().oneOf('* CREATE UPDATE DELETE CONNECT');
      rule.at('scope').notEmpty().oneOf('* Cluster Namespaced');
    }
  }
}

export function checkDefinition(object: Field): void {
  const [spec, name] = [object.at('spec'), object.at('metadata', 'name')];
  const [group, plural] = [spec.at('group').required().matches(dnsName), spec.at('names', 'plural').required()];
  name.refuseIf(name.text !== `${plural.text}.${group.text}`, 'must be spec.names.plural, a dot and spec.group');
  spec.at('scope').required().oneOf('Namespaced Cluster');
  spec.at('names', 'kind').required();
  for (const one of spec.all('names.plural names.singular names.shortNames.* names.categories.* versions.*.name'))
    one.matches(dnsLabel);
  const versions = spec.at('versions');
  versions.refuseIf(
    versions.items.filter((one) => one.at('storage').value === true).length !== 1,
    'must have just one with storage: true',
  );
  distinct(spec.all('versions.*.name'));
  for (const version of versions.items) version.at('schema', 'openAPIV3Schema').required();
}

export function checkStorageClass(object: Field): void {
  object.at('provisioner').required();
  object.at('reclaimPolicy').oneOf('Delete Retain');
  object.at('volumeBindingMode').notEmpty().oneOf('Immediate WaitForFirstConsumer');
}

export function checkPriorityClass(object: Field): void {
  if (!object.at('metadata', 'name').text.startsWith('system-')) object.at('value').between(-(2 ** 31), 1_000_000_000);
  object.at('preemptionPolicy').notEmpty().oneOf('PreemptLowerPriority Never');
}
