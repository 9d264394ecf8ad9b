// @peculiar/x509 needs this loaded first.
import 'reflect-metadata';
import { createPrivateKey, KeyObject, webcrypto, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';
import type { KeyPair } from './provider.js';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;
const AUTHORITY_DAYS = 3650;
const SERVING_DAYS = 90;
const RENEW_WITH_DAYS_LEFT = 30;

/** What the replicas share. */
export interface Material {
  readonly authority: KeyPair;
  readonly serving: KeyPair;
  /** The authority, and the one before it while a replica may still serve under that. */
  readonly bundle: string;
}

function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

/** From an hour ago, for a clock that is behind. */
function validity(now: number, days: number): { notBefore: Date; notAfter: Date } {
  return { notBefore: new Date(now - DAY_MS / 24), notAfter: new Date(now + days * DAY_MS) };
}

function toPair(certificate: x509.X509Certificate, key: webcrypto.CryptoKey): KeyPair {
  return {
    cert: `${certificate.toString('pem')}\n`,
    key: KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}

async function newAuthority(now: number): Promise<KeyPair> {
  const keys = await newKeys();
  const extensions = [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ];
  const name = `CN=fleetmoor-guard authority ${now}`;
  return toPair(
    await x509.X509CertificateGenerator.createSelfSigned({
      name,
      keys,
      signingAlgorithm: ALGORITHM,
      extensions,
      ...validity(now, AUTHORITY_DAYS),
    }),
    keys.privateKey,
  );
}

async function newServing(authority: KeyPair, names: readonly string[], now: number): Promise<KeyPair> {
  const keys = await newKeys();
  const der = createPrivateKey(authority.key).export({ type: 'pkcs8', format: 'der' });
  const certificate = await x509.X509CertificateGenerator.create({
    subject: 'CN=fleetmoor-guard',
    issuer: new x509.X509Certificate(authority.cert).subject,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    ],
    ...validity(now, SERVING_DAYS),
  });
  return toPair(certificate, keys.privateKey);
}

/** The certificate, if it matches its key and lasts for that many more days. */
function lasting({ cert, key }: KeyPair, days: number, now: number): X509Certificate | undefined {
  try {
    const certificate = new X509Certificate(cert);
    return certificate.checkPrivateKey(createPrivateKey(key)) && Date.parse(certificate.validTo) > now + days * DAY_MS
      ? certificate
      : undefined;
  } catch {
    return undefined;
  }
}

/** The same material if it is sound and not due; else with the parts renewed that need it. */
export async function renewed(present: Material | undefined, names: readonly string[], now: number): Promise<Material> {
  const issuer = present && lasting(present.authority, SERVING_DAYS, now);
  if (!present || !issuer) {
    const authority = await newAuthority(now);
    const earlier = present && lasting(present.authority, 0, now) ? present.authority.cert : '';
    return { authority, serving: await newServing(authority, names, now), bundle: authority.cert + earlier };
  }
  const serving = lasting(present.serving, RENEW_WITH_DAYS_LEFT, now);
  const isSound =
    serving?.verify(issuer.publicKey) &&
    names.every((name) => (isIP(name) ? serving.checkIP(name) : serving.checkHost(name)));
  return isSound ? present : { ...present, serving: await newServing(present.authority, names, now) };
}
