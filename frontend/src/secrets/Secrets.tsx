import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { Copyable } from "../ui/Copyable";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { NewSecret } from "./NewSecret";
import { SecretRow } from "./SecretRow";
import type { Preset, Secret } from "./types";

export function Secrets(): JSX.Element {
  const { data, error } = useLive<{ secrets: Secret[]; presets: Preset[] }>("/owner/secrets");
  const [adding, setAdding] = useState(false);
  const { surface, mode } = useStatus();
  if (!data) return <Failure error={error} />;
  const isEmpty = data.secrets.length === 0;
  // The window has no passkeys, and a key that was pasted there would have to be pasted again.
  const add =
    surface === "window" && mode === "passkey" ? (
      <OpenInBrowser path="/secrets" label="Add in the browser" primary={isEmpty} />
    ) : (
      <button type="button" class={isEmpty ? "primary" : "small"} onClick={() => setAdding(true)}>
        Add a secret
      </button>
    );
  if (isEmpty && !adding)
    return (
      <Panel icon="key" title="Let Assent hold your keys">
        <p>
          An agent that has your GitHub token can use it without asking. Give the key to Assent, and the agent can use
          it only one approved call at a time. It works for any API, and for SSH.
        </p>
        {add}
        <div class="aside">
          <p class="muted">Or in a terminal: add a key, then start your agent with it.</p>
          <Copyable text="assent secret add github" label="the command that adds a key" />
          <Copyable text="assent with github -- claude" label="the command that starts an agent" />
        </div>
      </Panel>
    );
  return (
    <>
      {adding ? (
        <NewSecret {...data} onDone={() => setAdding(false)} />
      ) : (
        <div class="page-head secrets-head">
          <p class="muted">Keys that programs can use, and never see.</p>
          {add}
        </div>
      )}
      {!isEmpty && (
        <ul class="rows" aria-label="Secrets">
          {data.secrets.map((secret) => (
            <li key={secret.id}>
              <SecretRow secret={secret} />
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
