export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

/** Gives the certificate to serve now. It is asked again every few seconds, and throws if it has none. */
export interface CertificateProvider {
  current(): Promise<KeyPair>;
  readonly seconds: number;
}
