import { isIP } from 'node:net';
import { distinct, type Field } from './field.js';
import {
  absolutePath,
  address,
  addressRange,
  checkLabels,
  checkPort,
  checkSelector,
  dnsLabel,
  dnsName,
  hostName,
  labelKey,
  PROTOCOLS,
} from './formats.js';

function checkServicePorts(spec: Field, type: string): void {
  const ports = spec.all('ports.*');
  for (const port of ports) {
    const name = port.at('name').matches(dnsLabel);
    name.refuseIf(ports.length > 1 && !name.isSet, 'is missing', 'Name each port of a Service that has several.');
    port.at('port').required().between(1, 65_535);
    port.at('protocol').oneOf(PROTOCOLS);
    port.at('appProtocol').notEmpty().matches(labelKey);
    if (port.at('targetPort').value !== 0) checkPort(port.at('targetPort'));
    if (port.at('nodePort').between(0, 65_535).number > 0 && type === 'ClusterIP')
      port.at('nodePort').forbidden('with the type ClusterIP');
  }
  distinct(spec.all('ports.*.name'));
  for (const key of ['port', 'nodePort'])
    distinct(ports, (port) =>
      port.at(key).number > 0 ? `${port.at(key).number} ${port.at('protocol').text || 'TCP'}` : '',
    );
}

export function checkService(spec: Field): void {
  const type = spec.at('type').oneOf('ClusterIP NodePort LoadBalancer ExternalName').text || 'ClusterIP';
  const clusterIP = spec.at('clusterIP');
  const isHeadless = clusterIP.text === 'None';
  if (type === 'ExternalName') {
    const name = spec.at('externalName').required();
    name.matches({ ...dnsName, pattern: { test: (text) => dnsName.pattern.test(text.replace(/\.$/, '')) } });
    clusterIP.forbidden('with the type ExternalName');
  } else if (isHeadless) {
    clusterIP.refuseIf(type === 'NodePort' || type === 'LoadBalancer', `cannot be None with the type ${type}`);
  } else {
    spec.at('ports').required();
    clusterIP.matches(address);
  }
  checkServicePorts(spec, type);
  checkLabels(spec.at('selector'));
  spec.at('sessionAffinity').oneOf('None ClientIP');
  if (spec.at('sessionAffinity').text === 'ClientIP')
    spec.at('sessionAffinityConfig', 'clientIP', 'timeoutSeconds').between(1, 86_400);
  for (const policy of spec.all('externalTrafficPolicy internalTrafficPolicy')) policy.oneOf('Cluster Local');
  if (type === 'ClusterIP' && !spec.at('externalIPs').isFilled)
    spec.at('externalTrafficPolicy').forbidden('with the type ClusterIP');
  for (const part of type === 'LoadBalancer'
    ? []
    : spec.all('loadBalancerSourceRanges loadBalancerClass allocateLoadBalancerNodePorts'))
    part.forbidden('unless the type is LoadBalancer');
  for (const one of spec.all('externalIPs.*')) one.notEmpty().matches(address);
  for (const range of spec.all('loadBalancerSourceRanges.*')) range.matches(addressRange);
  spec.at('ipFamilyPolicy').oneOf('SingleStack PreferDualStack RequireDualStack');
  for (const family of spec.all('ipFamilies.*')) family.oneOf('IPv4 IPv6');
}

function checkBackend(backend: Field): void {
  for (const service of backend.hasOne('service resource').all('service')) {
    service.at('name').required().matches(dnsLabel);
    const port = service.at('port').required();
    const given = port.all('name number').filter(({ value }) => value);
    port.refuseIf(port.isSet && given.length !== 1, 'must have one of name or number');
    given.forEach(checkPort);
  }
}

export function checkIngress(spec: Field): void {
  if (!spec.at('defaultBackend').isSet) spec.at('rules').required();
  spec.at('ingressClassName').notEmpty().matches(dnsName);
  for (const host of spec.all('rules.*.host'))
    host.matches(hostName).refuseIf(isIP(host.text) > 0, 'must be a name, not an address');
  for (const host of spec.all('tls.*.hosts.*')) host.notEmpty().matches(hostName);
  for (const name of spec.all('tls.*.secretName')) name.matches(dnsName);
  for (const http of spec.all('rules.*.http')) http.at('paths').required();
  for (const path of spec.all('rules.*.http.paths.*')) {
    const type = path.at('pathType').required().oneOf('Exact Prefix ImplementationSpecific');
    path.at('path').matches(absolutePath);
    if (/^(Exact|Prefix)$/.test(type.text))
      path
        .at('path')
        .required()
        .matches({ pattern: /^(?!.*(\/\/|\/\.\.?(\/|$)|%2[fF]))/, help: 'Leave out "//", "." and "..".' });
  }
  spec.all('defaultBackend rules.*.http.paths.*.backend').forEach(checkBackend);
}

export function checkNetworkPolicy(spec: Field): void {
  checkSelector(spec.at('podSelector'));
  const types = spec.at('policyTypes');
  for (const type of types.refuseIf(types.items.length > 2, 'has more than two items').items)
    type.notEmpty().oneOf('Ingress Egress');
  for (const port of spec.all('ingress.*.ports.* egress.*.ports.*')) {
    port.at('protocol').notEmpty().oneOf(PROTOCOLS);
    checkPort(port.at('port').notEmpty());
    const end = port.at('endPort').between(1, 65_535);
    end.refuseIf(
      end.isSet && !(port.at('port').number <= end.number),
      'needs a port that is a number, and not above it',
    );
  }
  for (const peer of spec.all('ingress.*.from.* egress.*.to.*')) {
    const selectors = peer.all('podSelector namespaceSelector');
    selectors.forEach(checkSelector);
    peer.refuseIf(selectors.length > 0 === peer.at('ipBlock').isSet, 'must have either selectors or an ipBlock');
    for (const range of peer.all('ipBlock.cidr ipBlock.except.*')) range.notEmpty().matches(addressRange);
  }
}
