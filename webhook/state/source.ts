/** Where rendered output comes from. */
export interface Source {
  /** A word that changes whenever the output may have. Cheap, as it is asked often. */
  version(): Promise<string>;
  /** Brings that version, or a later one, into a folder. */
  fetch(): Promise<{ readonly out: string; readonly version: string; readonly commit?: string }>;
  /** True if the folder still holds what `fetch` gave. */
  isIntact(version: string): Promise<boolean>;
  close(): void;
}
