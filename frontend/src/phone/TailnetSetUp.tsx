import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useWideningNeedsBrowser } from "../lib/status";
import { submitting } from "../lib/submit";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Field } from "../ui/Field";
import { Failure, Notice } from "../ui/Notice";
import { type Reach, reaches, type Tailnet } from "./tailnet";

const label = "Set up with Tailscale";

function Form(): JSX.Element {
  const action = useAction();
  const [reach, setReach] = useState<Reach>("tailnet");
  const [controlUrl, setControlUrl] = useState("");
  const submit = submitting(() => action.run(() => post("/owner/tailnet", { reach, control_url: controlUrl.trim() })));
  return (
    <form class="stack" onSubmit={submit}>
      <fieldset class="reaches">
        <legend class="spoken">Who can reach Assent</legend>
        {(["tailnet", "funnel"] as const).map((each) => (
          <label key={each}>
            <input type="radio" name="reach" checked={each === reach} onChange={() => setReach(each)} />
            <strong>{reaches[each].name}</strong>
            <span class="muted">{reaches[each].meaning}</span>
          </label>
        ))}
      </fieldset>
      <button type="submit" class="primary" disabled={action.busy}>
        {label}
      </button>
      <Failure error={action.error} />
      <details>
        <summary class="muted">I run my own control server</summary>
        <Field label="Control server" placeholder="Empty for Tailscale's" value={controlUrl} onChange={setControlUrl} />
      </details>
    </form>
  );
}

/** Offers the built-in address, while that is off. */
export function TailnetSetUp({ tailnet: { missing, problem } }: { tailnet: Tailnet }): JSX.Element {
  const inBrowser = useWideningNeedsBrowser();
  const start = inBrowser ? <OpenInBrowser path="/settings" label={label} primary /> : <Form />;
  return (
    <section class="box stack tailnet" aria-labelledby="tailnet-title">
      <div>
        <h3 id="tailnet-title">Let a phone reach Assent</h3>
        <p class="muted">Sign in to Tailscale once, then scan a code. There is nothing to install on this computer.</p>
      </div>
      {problem && (
        <Notice tone="warning">
          Assent deleted its keys, but could not tell Tailscale. Remove the machine “assent” in Tailscale's admin
          console.
        </Notice>
      )}
      {missing ? <Notice tone="warning">Install Assent again to use Tailscale: {missing}.</Notice> : start}
    </section>
  );
}
