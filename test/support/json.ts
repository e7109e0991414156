import fc from 'fast-check';

const telling = fc.constantFrom(...Buffer.from('{}[]",:\\u0-.e \n\r\0'));

/** The bytes of a text with up to two small pieces replaced, mostly by bytes that JSON cares about. */
export function mutationsOf(text) {
  const inserted = fc.array(fc.oneof(telling, telling, fc.nat(255)), { maxLength: 2 });
  const edit = fc.tuple(fc.nat(Buffer.byteLength(text)), fc.nat(2), inserted);
  return fc.array(edit, { maxLength: 2 }).map((edits) => {
    const bytes = [...Buffer.from(text)];
    for (const [start, removed, added] of edits) bytes.splice(start, removed, ...added);
    return Buffer.from(bytes);
  });
}
