interface File {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
}

interface Sighting {
  readonly file: File;
  /** When the file was first seen as it now is. Its own time is no guide: copies may keep it. */
  readonly since: number;
  isSetAside: boolean;
}

/** The names that browsers, editors and transfer tools give a file until it is whole. */
const UNFINISHED = /(\.(tmp|temp|part|partial|filepart|crdownload|download|inprogress)|~)$/i;

/** Decides, over repeated looks at an input, which of its new files are complete. */
export class Arrivals {
  #previous = new Map<string, Sighting>();
  #current = new Map<string, Sighting>();
  readonly #accepted = new Set<string>();

  constructor(
    private readonly settleMs: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** Forgets the files that the last look did not offer, since they were taken or have gone. */
  beginLook(): void {
    this.#previous = this.#current;
    this.#current = new Map();
    this.#accepted.clear();
  }

  readonly accept = (file: File): boolean => {
    const last = this.#current.get(file.path) ?? this.#previous.get(file.path);
    const isUnchanged = last?.file.size === file.size && last.file.modified === file.modified;
    const sighting = isUnchanged ? last : { file, since: this.now(), isSetAside: false };
    this.#current.set(file.path, sighting);

    // An object in a bucket appears whole. A local file grows, and may be made long before it does.
    const isWhole =
      /^(gs|s3):\/\//.test(file.path) ||
      (isUnchanged && this.now() - sighting.since >= this.settleMs);
    const isReady = isWhole && file.size > 0 && !sighting.isSetAside && !UNFINISHED.test(file.path);
    if (isReady) this.#accepted.add(file.path);
    return isReady;
  };

  /** Refuses a file from now on, until it changes. It is false if this look did not accept the file. */
  setAside(path: string): boolean {
    if (!this.#accepted.has(path)) return false;
    this.#current.get(path)!.isSetAside = true;
    return true;
  }
}
