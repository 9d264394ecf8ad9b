import { isObject, type Json, type JsonObject } from '../../../base/json.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Mapping {
  readonly from: Address;
  readonly to: Address;
}

const DEFAULT_PORTS = new Map(
  Object.entries({
    http: 80,
    https: 443,
    ws: 80,
    wss: 443,
    postgres: 5432,
    postgresql: 5432,
    mysql: 3306,
    mariadb: 3306,
    sqlserver: 1433,
    mongodb: 27017,
    redis: 6379,
    rediss: 6379,
    amqp: 5672,
    amqps: 5671,
    mqtt: 1883,
    mqtts: 8883,
    nats: 4222,
    ldap: 389,
    ldaps: 636,
  }),
);

// WHATWG URLs know neither JDBC's double scheme nor a list of hosts, and rewriting one would change the rest of its text.
const URL_PARTS = /^((?:[a-z][a-z0-9+.-]*:)*([a-z][a-z0-9+.-]*):(?:\/\/|@\/\/))([^/?#]*@)?([^/?#;]*)(.*)$/is;
const HOST_AND_PORT = /^(\s*)(?:\[([0-9a-f:.]+)\]|([^\s:[\]]+))(?::(\d+))?$/i;
const HOST_KEY = /^(.*?)(host_?name|host)$/i;
const SECRET_WORD = 'password|passwd|pwd|(?<![a-z])pass|secret|token|api_?key|private_?key';
const PLACEHOLDER = /^\$(\(\w+\)|\{\w+\})$/;

/** Whole hosts and ports only. With no port, a host must be that of just one endpoint. */
function mapped(host: string, port: number | undefined, mappings: readonly Mapping[]): Address | undefined {
  const matching = mappings.filter(
    ({ from }) => from.host.toLowerCase() === host.toLowerCase() && from.port === (port ?? from.port),
  );
  return port === undefined && matching.length > 1 ? undefined : matching[0]?.to;
}

function rewriteHosts(list: string, mappings: readonly Mapping[], scheme?: string): string {
  const rewritten = list.split(',').map((item) => {
    const [, space = '', bracketed, named, port] = HOST_AND_PORT.exec(item) ?? [];
    if (port === undefined && (scheme === undefined || scheme.endsWith('+srv'))) return item;
    const to = mapped(
      bracketed ?? named ?? '',
      port === undefined ? DEFAULT_PORTS.get(scheme ?? '') : Number(port),
      mappings,
    );
    return to ? `${space}${to.host}:${to.port}` : item;
  });
  return rewritten.join(',');
}

function rewriteText(text: string, mappings: readonly Mapping[]): string {
  const [, start, scheme = '', user = '', hosts = '', rest = ''] = URL_PARTS.exec(text) ?? [];
  return start === undefined
    ? rewriteHosts(text, mappings)
    : `${start}${user}${rewriteHosts(hosts, mappings, scheme.toLowerCase())}${rest}`;
}

function rewriteValue(value: Json, mappings: readonly Mapping[]): Json {
  if (typeof value === 'string') return rewriteText(value, mappings);
  if (Array.isArray(value)) return value.map((item) => rewriteValue(item, mappings));
  return isObject(value) ? rewriteConnection(value, mappings) : value;
}

/** Points connection details at the local address: URLs, `host:port` lists, and keys such as `DB_HOST` with `DB_PORT`. */
export function rewriteConnection(details: JsonObject, mappings: readonly Mapping[]): JsonObject {
  const entries = new Map(Object.entries(details).map(([key, value]) => [key, rewriteValue(value ?? null, mappings)]));
  for (const [key, host] of Object.entries(details)) {
    const prefix = HOST_KEY.exec(key)?.[1];
    if (prefix === undefined || typeof host !== 'string') continue;
    const portKey = Object.keys(details).find((other) => other.toLowerCase() === `${prefix}port`.toLowerCase());
    const to = mapped(host, portKey === undefined ? undefined : Number(details[portKey]), mappings);
    if (!to) continue;
    entries.set(key, to.host);
    // The local port is not the service's usual one, so it must be stated.
    entries.set(
      portKey ??
        `${prefix}${key === key.toUpperCase() ? 'PORT' : /[a-z]$/.test(prefix) && /H/.test(key) ? 'Port' : 'port'}`,
      to.port,
    );
  }
  return Object.fromEntries(entries);
}

export function holdsPassword(key: string, value: Json | undefined): boolean {
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).some(([inner, item]) => holdsPassword(Array.isArray(value) ? key : inner, item));
  const text = String(value ?? '');
  const inUrl = /:\/\/[^/?#:@]*:(.*)@/s.exec(text)?.[1];
  const inPairs = [...text.matchAll(new RegExp(`(?:${SECRET_WORD})=([^&;\\s]*)`, 'gi'))].map(([, found]) => found);
  const whole = new RegExp(`(${SECRET_WORD})$`, 'i').test(key) ? text : undefined;
  return [inUrl, whole, ...inPairs].some((found) => found && !PLACEHOLDER.test(found));
}

/** True if a text still names the host, and not just a longer name that contains it. */
export function mentions(text: string, host: string): boolean {
  return text
    .toLowerCase()
    .split(/[^a-z0-9._-]+/)
    .includes(host.toLowerCase());
}
