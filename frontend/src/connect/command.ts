import type { Status } from "../lib/types";

const defaultIssuer = "http://localhost:7466";

/** Returns a line for a shell that runs assent against this server. */
export function commandLine({ issuer, dev }: Status, program: string, words: string): string {
  const variables = [issuer !== defaultIssuer && `ASSENT_URL=${issuer}`, dev && "ASSENT_ALLOW_SCRIPTED=1"];
  return [...variables, program, words].filter(Boolean).join(" ");
}
