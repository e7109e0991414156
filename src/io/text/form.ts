/** How a file's bytes become UTF-8 text. Plain data. */
export interface TextForm {
  readonly isGzip: boolean;
  /** `utf-8`, `utf-16le`, `utf-16be`, or another name that iconv-lite knows. */
  readonly encoding: string;
  /** The length of the byte-order mark. */
  readonly markLength: number;
  /**
   * When a line that is not UTF-8 is read as Windows-1252. Deciding line by line gives the same text
   * however the file is divided, and serves files whose first accent comes after the sample.
   */
  readonly western: 'never' | 'if-plausible' | 'always';
  /** Whether its lines can be found in the stored bytes, so that threads can share the file. */
  readonly isSplittable: boolean;
}

export type Warn = (message: string) => void;

export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;

/** Why a row whose bytes are still not UTF-8 after decoding is a bad row. */
export function whyNotText({ encoding }: TextForm): string {
  const name = encoding === 'utf-8' ? 'UTF-8' : encoding;
  return `it is not valid ${name}. Set the encoding option to the file's encoding, such as cp949 or windows-1252`;
}
