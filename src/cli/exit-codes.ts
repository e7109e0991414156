/** A signal's code is 128 plus its number, as a shell would report it. */
export const EXIT = { success: 0, failure: 1, wrongCall: 2, SIGINT: 130, SIGTERM: 143 } as const;
