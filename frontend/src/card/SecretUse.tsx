import type { JSX } from "preact";
import type { DisplayDocument, Value } from "../lib/types";
import { usesSecret } from "../secrets/use";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";
import { quote } from "./Command";
import { Facts } from "./Facts";
import { member, textOf } from "./value";

/** The rest of a longer command is under "More about this request". */
const commandLength = 240;

function textsOf(list: Value | undefined): string[] {
  return list?.children?.map(({ text }) => text ?? "") ?? [];
}

/** git gives ssh a word with apostrophes in it, which is hard to read between more of them. */
function quotePlainly(word: string): string {
  return word.includes("'") && !/["$`\\!]/.test(word) ? `"${word}"` : quote(word);
}

/** What a use of a secret says about the program that wants it. */
export function askerFacts(detail: Value): Record<string, string> {
  const program = member(detail, "program");
  const command = textsOf(member(program, "argv")).map(quotePlainly).join(" ");
  return {
    Program: command.length > commandLength ? `${command.slice(0, commandLength)}…` : command,
    "Started by": textsOf(member(program, "parents")).join(" ← "),
  };
}

export function SmallPrint({ facts }: { facts: Record<string, string | undefined> }): JSX.Element | null {
  if (!Object.values(facts).some(Boolean)) return null;
  return (
    <div class="circumstances">
      <Facts of={facts} />
    </div>
  );
}

/** Names, for a card's byline, each secret that the request would use. */
export function UsedSecrets({ shown }: { shown: DisplayDocument }): JSX.Element | null {
  const uses = shown.details?.filter((detail) => usesSecret(textOf(member(detail, "type")))) ?? [];
  if (uses.length === 0 || !shown.effects) return null;
  return (
    <span>
      <Icon name="key" />
      <span>
        your key{" "}
        <strong>
          <Untrusted text={uses.map((detail) => textOf(member(detail, "secret"))).join(", ")} />
        </strong>
      </span>
    </span>
  );
}
