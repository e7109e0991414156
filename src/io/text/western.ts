// Windows-1252, the superset of Latin-1 that Western spreadsheets save. Any bytes at all are valid in
// it, so it is assumed only where the result reads like Western text. The functions here take
// "binary" strings, with one character for each byte.

/** What the bytes 0x80 to 0x9f stand for. All others are the same as in Unicode. */
const UPPER_CONTROLS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function decodeWestern(binary: string): string {
  return binary.replace(/[\x80-\x9f]/g, (byte) => UPPER_CONTROLS[byte.charCodeAt(0) - 0x80]!);
}

const LETTERS = 'À-ÖØ-öø-ÿŠšŒœŽžŸ';
const PUNCTUATION = '\u00a0€„…‘’“”•–—™«»°£®';
const RUN = /(?<=(^|[^]))[\u0080-\uffff]+(?=([^]|$))/g;
/** Unassigned, or rare in Western text and common in other code pages. */
const FOREIGN = /[\x80-\x9f‚ƒ†‡ˆ˜¤¨¯¸]/;
const FITS_IN_WORD = new RegExp(`^[${LETTERS}${PUNCTUATION}¡¿´·\u00ad×ºªµ]{1,4}$`);
const FITS_ALONE = new RegExp(`^[${PUNCTUATION}]*[^]?[${PUNCTUATION}]*$`);
const CAPITAL_AFTER_SMALL = /[a-zß-öø-ÿ][À-ÖØ-ÞŠŒŽŸ]/;

/**
 * Western text has its accents one or two at a time, among ASCII letters. Korean, Chinese, Japanese,
 * Cyrillic and Greek come in longer runs, and other Latin code pages put symbols inside words.
 */
function isWesternRun(run: string, before: string, after: string): boolean {
  if (run.length > 8 || FOREIGN.test(run) || CAPITAL_AFTER_SMALL.test(before + run)) return false;
  if (run.includes('ÿ') && !/^[a-z]ÿ[a-z]$/i.test(before + run + after)) return false;
  const neighbours = [before, after].filter((character) => /[a-z]/i.test(character)).length;
  if (neighbours > 0 && FITS_IN_WORD.test(run)) return true;
  return neighbours < 2 && FITS_ALONE.test(run);
}

/** The share, from 0 to 1, of the runs of bytes above ASCII that read like Western text. */
export function westernShare(binary: string): number {
  const runs = [...decodeWestern(binary).matchAll(RUN)];
  const western = runs.filter(([run, before, after]) => isWesternRun(run, before!, after!));
  return runs.length === 0 ? 1 : western.length / runs.length;
}
