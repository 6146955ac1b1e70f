import type { JSX } from "preact";
import type { Headline } from "../card/Headline";
import { formatDay } from "../lib/time";
import { Notice } from "../ui/Notice";
import { Reaches, variablesOf } from "./Reaches";
import type { Reach, Secret, SecretChange } from "./types";

export function headlineOfChange({ before, after }: SecretChange): Headline {
  const verb = !after ? "Remove" : before ? "Replace" : "Add";
  return { words: `${verb} the secret`, code: (after ?? before)?.name };
}

function Use({ title, secret, before }: { title: string; secret: Secret; before?: Reach[] }): JSX.Element {
  return (
    <section>
      <h3>{title}</h3>
      {secret.reaches ? <Reaches of={secret.reaches} before={before} /> : <code>{secret.fingerprint}</code>}
    </section>
  );
}

function Earlier({ secret }: { secret: Secret }): JSX.Element {
  const added = secret.added_at && formatDay(secret.added_at);
  const title = secret.reaches ? `It erases the key added ${added}, for` : `It erases the SSH key added ${added}`;
  return <Use title={title} secret={secret} />;
}

/** What a card says of a secret that is to be added, replaced or removed. */
export function SecretChangeDetails({ change, isPending }: { change: SecretChange; isPending: boolean }): JSX.Element {
  const { before, after } = change;
  return (
    <>
      {isPending && after && (
        <Notice tone={before ? "warning" : "info"}>
          <p>
            Approve only if you just ran <code>assent secret add</code>.{" "}
            {before
              ? "Calls that your rules allow for this secret will use the new key."
              : "Each use of the key will need your approval, or a rule."}
          </p>
        </Notice>
      )}
      <div class="table secret-change">
        {after && (
          <Use
            title={after.reaches ? "The key is sent only to" : "The SSH key that Assent signs with"}
            secret={after}
            before={before && (before.reaches ?? [])}
          />
        )}
        {after?.reaches && (
          <section>
            <h3>Variables that programs get</h3>
            <p class="secret-variables">{variablesOf(after).join(", ")}</p>
          </section>
        )}
        {before && <Earlier secret={before} />}
      </div>
      {isPending && !after && (
        <p class="muted">Programs that use it stop working. The key stays valid at its service until you revoke it.</p>
      )}
    </>
  );
}
