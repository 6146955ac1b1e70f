import type { JSX } from "preact";
import type { DisplayDocument } from "../lib/types";
import { Chain } from "../ui/Chain";
import { Untrusted } from "../ui/Untrusted";

const keyPrefix = "urn:ietf:params:oauth:jwk-thumbprint:";

/** Who would act for the owner, apart from the client that asks. */
export function Actors({ shown: { actors, operation } }: { shown: DisplayDocument }): JSX.Element | null {
  const acting = actors?.at(-1);
  if (!actors || !acting) return null;
  const { id, issuer, profile, listed, voucher } = acting;
  const sources: [unknown, string][] = [
    [listed, "It is named in your settings."],
    [operation && operation.levels.token !== "C", "Only your word says that it will hold the token."],
    [voucher, `${voucher} vouches for it.`],
    [id.startsWith(keyPrefix), "It is known only by its key."],
  ];
  const source = sources.find(([holds]) => holds)?.[1] ?? "It registered itself here, and chose its own name.";
  return (
    <section>
      <h3>Who would act for you</h3>
      <Chain names={actors.map(({ name }) => name)} />
      <p class="muted">
        <code>
          <Untrusted text={id} />
        </code>{" "}
        <Untrusted text={`(${profile ? `${profile}, ` : ""}at ${issuer})`} />. {source}
      </p>
    </section>
  );
}
