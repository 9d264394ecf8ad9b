import { distinct, type Field, type Format } from './field.js';
import {
  checkPort,
  checkQuantity,
  dataKey,
  dnsLabel,
  dnsName,
  labelKey,
  portName,
  PROTOCOLS,
  relativePath,
} from './formats.js';

const variableName: Format = { pattern: /^[ -<>-~]+$/, help: 'Use printable ASCII characters other than "=".' };

const podField: Format = {
  pattern:
    /^(metadata\.(name|namespace|uid|(labels|annotations)\['.+'\])|spec\.(nodeName|host|serviceAccountName)|status\.(hostIP|podIP)s?)$/,
  help: "Use a field such as metadata.name, status.podIP or metadata.labels['KEY'].",
};

const resourceName: Format = {
  pattern: {
    test: (name) =>
      /^(cpu|memory|ephemeral-storage|hugepages-.+)$/.test(name) || (name.includes('/') && labelKey.pattern.test(name)),
  },
  help: 'Use cpu, memory, ephemeral-storage, hugepages-SIZE, or a name with a domain.',
};

export function checkResourceField(reference: Field): void {
  reference
    .at('resource')
    .required()
    .matches({
      pattern: /^(limits|requests)\.(cpu|memory|ephemeral-storage|hugepages-.+)$/,
      help: 'Use a field such as limits.cpu or requests.memory.',
    });
  checkQuantity(reference.at('divisor'));
}

function checkEnvironment(container: Field): void {
  for (const variable of container.all('env.*')) {
    variable.at('name').required().matches(variableName);
    const from = variable.at('valueFrom').hasOne('fieldRef resourceFieldRef configMapKeyRef secretKeyRef fileKeyRef');
    if (from.isSet) variable.at('value').forbidden('beside valueFrom');
    for (const reference of from.all('fieldRef')) {
      reference.at('fieldPath').required().matches(podField);
      reference.at('apiVersion').oneOf('v1');
    }
    from.all('resourceFieldRef').forEach(checkResourceField);
    for (const reference of from.all('configMapKeyRef secretKeyRef')) {
      reference.at('name').required().matches(dnsName);
      reference.at('key').required().matches(dataKey);
    }
  }
  for (const source of container.all('envFrom.*')) {
    source.hasOne('configMapRef secretRef').at('prefix').matches(variableName);
    // The server checks these names as prefixes, so one may end in a dash.
    for (const name of source.all('configMapRef secretRef').map((one) => one.at('name').required()))
      if (!name.text.endsWith('-')) name.matches(dnsName);
  }
}

export function checkResources(resources: Field): void {
  const limits = resources.at('limits').keysMatch(resourceName);
  const most = new Map(limits.entries.map(([name, amount]) => [name, checkQuantity(amount)]));
  for (const [name, amount] of resources.at('requests').keysMatch(resourceName).entries) {
    const [wanted, limit] = [checkQuantity(amount), most.get(name)];
    const isExact = name.startsWith('hugepages-') || (name.includes('/') && !name.includes('kubernetes.io/'));
    if (wanted === undefined) continue;
    if (isExact) amount.refuseIf(wanted !== limit, 'needs a limit that equals it', 'Set that limit.');
    else amount.refuseIf(limit !== undefined && wanted > limit, 'is over its limit', 'Lower it, or raise the limit.');
  }
}

function checkHandler(handler: Field, kinds: string): void {
  handler.hasOne(kinds);
  for (const action of handler.all('httpGet tcpSocket grpc')) checkPort(action.at('port').required());
  handler.at('httpGet', 'scheme').oneOf('HTTP HTTPS');
  for (const header of handler.all('httpGet.httpHeaders.*'))
    header
      .at('name')
      .required()
      .matches({ pattern: /^[-A-Za-z0-9]+$/, help: 'Use letters, digits and dashes.' });
  for (const exec of handler.all('exec')) exec.at('command').required();
}

function checkProbes(container: Field): void {
  for (const probe of container.all('livenessProbe readinessProbe startupProbe')) {
    checkHandler(probe, 'exec httpGet tcpSocket grpc');
    for (const number of probe.all('initialDelaySeconds timeoutSeconds periodSeconds failureThreshold'))
      number.between(0);
    const isReadiness = probe.path.at(-1) === 'readinessProbe';
    probe.at('successThreshold').between(0, isReadiness ? undefined : 1);
    if (isReadiness) probe.at('terminationGracePeriodSeconds').forbidden('in a readinessProbe');
    else probe.at('terminationGracePeriodSeconds').between(1, Infinity);
  }
  for (const hook of container.all('lifecycle.postStart lifecycle.preStop'))
    checkHandler(hook, 'exec httpGet tcpSocket sleep');
}

/** For a pod's and for a container's. */
export function checkSecurity(context: Field): void {
  for (const id of context.all('runAsUser runAsGroup fsGroup supplementalGroups.*')) id.between(0);
  for (const profile of context.all('seccompProfile appArmorProfile')) {
    const type = profile.at('type').required().oneOf('RuntimeDefault Unconfined Localhost');
    if (type.text === 'Localhost')
      profile
        .at('localhostProfile')
        .refuseIf(profile.at('localhostProfile').value === undefined, 'is missing', 'Add it.');
    else profile.at('localhostProfile').forbidden('unless the type is Localhost');
  }
  context.at('procMount').oneOf('Default Unmasked');
  context.at('fsGroupChangePolicy').notEmpty().oneOf('Always OnRootMismatch');
  const escalates =
    context.at('privileged').value === true ||
    context.all('capabilities.add.*').some(({ text }) => text === 'CAP_SYS_ADMIN');
  const allowed = context.at('allowPrivilegeEscalation');
  allowed.refuseIf(allowed.value === false && escalates, 'cannot be false in a privileged container');
}

function checkMounts(container: Field, volumes: ReadonlySet<string>): void {
  for (const mount of container.all('volumeMounts.* volumeDevices.*')) {
    const name = mount.at('name').required();
    name.refuseIf(
      name.isSet && !volumes.has(name.text),
      'names no volume of the pod',
      'Add that volume, or correct the name.',
    );
  }
  for (const mount of container.all('volumeMounts.*')) {
    mount.hasOne('subPath subPathExpr', true).at('mountPath').required();
    for (const path of mount.all('subPath subPathExpr')) path.matches(relativePath);
    const propagation = mount.at('mountPropagation').notEmpty().oneOf('None HostToContainer Bidirectional');
    const isPrivileged = container.at('securityContext', 'privileged').value === true;
    propagation.refuseIf(propagation.text === 'Bidirectional' && !isPrivileged, 'needs a privileged container');
  }
  distinct(container.all('volumeMounts.*.mountPath'));
}

function checkPorts(container: Field, isOnHost: boolean): void {
  for (const port of container.all('ports.*')) {
    const number = port.at('containerPort').required().between(1, 65_535);
    const onHost = port.at('hostPort').between(0, 65_535);
    onHost.refuseIf(
      isOnHost && onHost.number > 0 && onHost.value !== number.value,
      'must equal containerPort under hostNetwork',
    );
    port.at('name').matches(portName);
    port.at('protocol').oneOf(PROTOCOLS);
  }
  distinct(container.all('ports.*.name'));
}

export function checkContainer(container: Field, volumes: ReadonlySet<string>, isOnHost: boolean): void {
  container.at('name').required().matches(dnsLabel);
  container.at('image').required();
  container.at('imagePullPolicy').oneOf('Always IfNotPresent Never');
  container.at('terminationMessagePolicy').oneOf('File FallbackToLogsOnError');
  checkPorts(container, isOnHost);
  checkEnvironment(container);
  checkResources(container.at('resources'));
  checkProbes(container);
  checkMounts(container, volumes);
  checkSecurity(container.at('securityContext'));
}
