// What the report's script is given. It has no imports, as the browser's code reads it too.

export type PageShares = Readonly<Record<string, number>>;

export interface PageFlow {
  readonly caller: string;
  readonly cluster: string;
  readonly service: string;
  readonly host: string;
  readonly shares: PageShares;
}

export interface PageOutage {
  readonly down: readonly string[];
  readonly verdict: string;
  readonly isHarmful: boolean;
  /** The new shares, by the index of the flow. */
  readonly shares: Readonly<Record<number, PageShares>>;
  readonly sections: readonly { readonly title: string; readonly lines: readonly string[] }[];
}

export interface PageObject {
  readonly name: string;
  readonly explanation: string;
  /** A workload's, by cluster. */
  readonly replicas?: Readonly<Record<string, number>>;
}

export interface PageData {
  readonly name: string;
  /** "" holds the clusters that have none. */
  readonly regions: readonly { readonly name: string; readonly clusters: readonly string[] }[];
  readonly objects: readonly PageObject[];
  readonly findings: readonly { readonly severity: string; readonly text: string }[];
  readonly flows: readonly PageFlow[];
  /** By "cluster NAME" and "region NAME". */
  readonly outages: Readonly<Record<string, PageOutage>>;
}
