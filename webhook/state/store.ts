import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { InstalledDefinitions } from '../../src/clusters/live/definitions.js';
import { DesiredState } from '../../src/compare/desired.js';
import { GUARD_REMOVAL } from '../../src/model/guard.js';
import type { KubeObject } from '../../src/model/kube/identity.js';
import { messageOf } from '../repeat.js';
import { FolderReader } from './reader.js';
import type { Source } from './source.js';

/** Gives the CustomResourceDefinitions that some objects need and do not include. */
export type DefinitionLookup = (objects: readonly KubeObject[]) => Promise<InstalledDefinitions>;

const DEFINITIONS_AGAIN_MS = 30_000;
/** Well within the API server's patience. */
const CATCH_UP_MS = 3000;

/** Holds the last good state, and replaces it only with a whole new one. */
export class StateStore {
  state?: DesiredState;
  /** Why the state may be out of date. */
  problem?: string;
  /** What it says to each request, once the cluster has left the fleet. */
  standingDown?: string;
  checkedAt = Date.now();
  /** Set while some definition is missing, without which its defaults look like drift. */
  private lacking?: { since: number; found: number };
  private version?: string;
  private broken?: { version: string; problem: string };
  private refreshing = Promise.resolve();
  private hurried = { at: 0, done: Promise.resolve() };
  private readonly reader: FolderReader;

  constructor(
    private readonly source: Source,
    private readonly cluster: string,
    private readonly log: Logger,
    private readonly lookUpDefinitions?: DefinitionLookup,
  ) {
    this.reader = new FolderReader(cluster);
  }

  /** Never two at once. */
  refresh(): Promise<void> {
    return (this.refreshing = this.refreshing.then(() => this.refreshOnce()));
  }

  /** A refresh ahead of its turn, for a request that cannot wait long. However many ask, the source is asked seldom. */
  catchUp(): Promise<unknown> {
    if (!this.problem && Date.now() - this.hurried.at >= CATCH_UP_MS)
      this.hurried = {
        at: Date.now(),
        done: Promise.race([this.refresh(), sleep(CATCH_UP_MS, undefined, { ref: false })]),
      };
    return this.hurried.done;
  }

  private async refreshOnce(): Promise<void> {
    try {
      const version = await this.source.version();
      if (version === this.broken?.version) throw new Error(this.broken.problem);
      if (version !== this.version && !(await this.load())) return;
      await this.completeDefinitions();
      if (this.problem) this.log.info('the source is readable again');
      [this.problem, this.checkedAt] = [undefined, Date.now()];
    } catch (error) {
      const problem = messageOf(error);
      if (problem !== this.problem)
        this.log.error(
          { problem, commit: this.state?.revision },
          this.state ? 'keeping the last good state' : 'cannot load the desired state',
        );
      this.problem = problem;
    }
  }

  private async definitionsFor(objects: readonly KubeObject[]): Promise<readonly KubeObject[]> {
    const { found = [], isWhole = true } = (await this.lookUpDefinitions?.(objects)) ?? {};
    this.lacking = isWhole ? undefined : { since: Date.now(), found: found.length };
    return found;
  }

  private async completeDefinitions(): Promise<void> {
    const { state, lacking } = this;
    if (!state || !lacking || Date.now() - lacking.since < DEFINITIONS_AGAIN_MS) return;
    const found = await this.definitionsFor(state.all);
    if (found.length > lacking.found) this.state = new DesiredState(state.all, state.revision, found);
    else this.lacking = { ...lacking, since: Date.now() };
  }

  /** False if the output changed while it was read. */
  private async load(): Promise<boolean> {
    const { out, version, commit } = await this.source.fetch();
    try {
      const objects = await this.reader.read(out);
      if (!(await this.source.isIntact(version))) return false;
      this.state = new DesiredState(objects ?? [], commit, await this.definitionsFor(objects ?? []));
      this.standingDown = objects
        ? undefined
        : `The fleet has no cluster ${this.cluster}, so its guard allows everything. To remove it: ${GUARD_REMOVAL[0]}`;
      if (this.standingDown) this.log.warn({ commit }, this.standingDown);
    } catch (error) {
      if (!(await this.source.isIntact(version))) return false;
      const problem = `${commit ? `commit ${commit.slice(0, 12)}` : 'the folder'} is broken: ${messageOf(error).replace(`${out}/`, '')}`;
      this.broken = { version, problem };
      throw new Error(problem, { cause: error });
    }
    this.version = version;
    this.log.info(
      { commit, objects: this.state.all.length, mode: this.state.settings.mode ?? 'enforce' },
      'loaded the desired state',
    );
    return true;
  }
}
