import { encodeHeader, type Headers } from "./webauthn";

/** Gets what the owner typed, or nothing if they cancelled. */
export type Answer = (typed?: string) => void;

let show: ((answer: Answer) => void) | undefined;

/** Names the dialog that askPassphrase opens. */
export function onPassphraseWanted(dialog: typeof show): void {
  show = dialog;
}

/** Asks for the profile's passphrase, and returns the header that carries it. */
export async function askPassphrase(): Promise<Headers> {
  const typed = await new Promise<string | undefined>((resolve) => (show ? show(resolve) : resolve(undefined)));
  if (!typed) throw new Error("Your profile stayed locked. Nothing has changed.");
  return { "Profile-Passphrase": encodeHeader(typed) };
}
