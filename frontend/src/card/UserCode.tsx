import type { JSX } from "preact";
import type { DisplayDocument } from "../lib/types";

/** The device grant's code. Anyone can start such a request, and only this tells the owner that it is theirs. */
export function UserCode({ shown }: { shown: DisplayDocument }): JSX.Element | null {
  if (!shown.user_code) return null;
  return (
    <section>
      <h3>Approve only if the program you started shows this code</h3>
      <p class="match-code">{shown.user_code}</p>
    </section>
  );
}
