// Both TypeScript and the AssemblyScript kernels import this file.

/** How many arrays and objects may lie inside one another. */
export const MAX_JSON_DEPTH = 128;
