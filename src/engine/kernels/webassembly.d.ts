/** The part of the WebAssembly API that we use. TypeScript ships it only with the DOM's types. */
declare namespace WebAssembly {
  const Module: new (bytes: Uint8Array) => object;
  const Instance: new (module: object, imports?: object) => { readonly exports: unknown };
  const RuntimeError: new () => Error;
}
