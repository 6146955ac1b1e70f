import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useStatus } from "../lib/status";
import { Feedback, Opener } from "../ui/Elsewhere";
import { Notice } from "../ui/Notice";
import { reaches, type Tailnet } from "./tailnet";

interface Step {
  title: string;
  advice?: string;
  /** Names the button that leads to the step's page at Tailscale. */
  opens?: string;
}

const steps: Partial<Record<Tailnet["state"], Step>> = {
  connecting: { title: "Connecting to Tailscale…" },
  needs_sign_in: {
    title: "Sign in to Tailscale",
    advice: "This adds a machine called “assent” to your account. If you have no account, you can make one there.",
    opens: "Sign in to Tailscale",
  },
  needs_approval: {
    title: "Approve Assent in Tailscale",
    advice: "Your Tailscale network checks each new machine. Approve “assent”, or ask your administrator to.",
    opens: "Open the list of machines",
  },
  needs_https: {
    title: "Turn on HTTPS in Tailscale",
    advice: "Passkeys need it. On Tailscale's DNS page, enable MagicDNS and then HTTPS Certificates.",
    opens: "Open the DNS page",
  },
  certifying: { title: "Getting a certificate…", advice: "The first one can take a minute." },
  needs_funnel: {
    title: "Allow Funnel in Tailscale",
    advice:
      "In Tailscale's access controls, add Funnel to the policy. Until then, only your Tailscale devices reach Assent.",
    opens: "Open the access controls",
  },
  ready: { title: "Phones can reach Assent" },
  expired: {
    title: "Your Tailscale sign-in has expired",
    advice:
      "Phones cannot reach Assent until you sign in again. To spare yourself this, disable key expiry for “assent” in Tailscale's list of machines.",
    opens: "Sign in again",
  },
  failed: { title: "Phones cannot reach Assent", advice: "Assent keeps trying." },
  signing_out: { title: "Signing out of Tailscale…" },
};

function StepLink({ link, label }: { link: string; label: string }): JSX.Element {
  if (useStatus().surface === "window") {
    const open = async (): Promise<string> => (await post<{ link: string }>("/owner/window/tailnet")).link;
    return <Opener label={label} primary open={open} />;
  }
  return (
    <a class="button primary" href={link} target="_blank" rel="noreferrer">
      {label}
    </a>
  );
}

/** Changes the reach, or turns the address off. Each says what follows before it is done. */
function Controls({ tailnet: { reach, control_url, url } }: { tailnet: Tailnet }): JSX.Element {
  const action = useAction();
  const [wanted, setWanted] = useState<Tailnet["reach"]>();
  if (wanted === undefined) {
    return (
      <div class="choices">
        {url && (
          <button type="button" onClick={() => setWanted(reach === "funnel" ? "tailnet" : "funnel")}>
            {reach === "funnel" ? "Keep to my devices…" : "Open to the internet…"}
          </button>
        )}
        <button type="button" onClick={() => setWanted("")}>
          Turn off…
        </button>
      </div>
    );
  }
  const change = (): Promise<void> => action.run(() => post("/owner/tailnet", { reach: wanted, control_url }));
  const verbs = { "": "Turn off and sign out", tailnet: "Keep to my devices", funnel: "Open to the internet" };
  return (
    <>
      <Notice tone="warning">
        {wanted ? reaches[wanted].meaning : "Phones will not reach Assent until you set this up and sign in again."}
      </Notice>
      <div class="choices">
        <button type="button" onClick={() => setWanted(undefined)}>
          Cancel
        </button>
        <button type="button" disabled={action.busy} onClick={change}>
          {verbs[wanted]}
        </button>
      </div>
      <Feedback action={action} />
    </>
  );
}

/** Says how far the built-in address has come, and what the owner has to do next. */
export function TailnetProgress({ tailnet }: { tailnet: Tailnet }): JSX.Element {
  const { state, reach, url, link, problem } = tailnet;
  const step = steps[state];
  const advice = state === "ready" && reach ? reaches[reach].meaning : step?.advice;
  return (
    <section class="box stack tailnet" aria-labelledby="tailnet-title">
      <div role="status">
        <h3 id="tailnet-title">{step?.title}</h3>
        {state === "ready" && <code>{url}</code>}
        {advice && <p class="muted">{advice}</p>}
      </div>
      {problem && <Notice tone="danger">The last attempt failed: {problem}</Notice>}
      {link && step?.opens && <StepLink key={state} link={link} label={step.opens} />}
      {reach && <Controls key={reach} tailnet={tailnet} />}
    </section>
  );
}
