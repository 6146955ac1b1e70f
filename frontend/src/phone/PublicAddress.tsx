import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useWideningNeedsBrowser } from "../lib/status";
import { submitting } from "../lib/submit";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Field } from "../ui/Field";
import { Failure, Notice } from "../ui/Notice";

type Public = Record<"url" | "listen" | "tls_cert" | "tls_key", string>;

const off: Public = { url: "", listen: "", tls_cert: "", tls_key: "" };

function Form({ saved }: { saved: Public }): JSX.Element {
  const action = useAction();
  const [typed, setTyped] = useState({ ...saved, listen: saved.listen || "127.0.0.1:7468" });
  const field = (name: keyof Public, label: string, placeholder: string): JSX.Element => (
    <Field
      label={label}
      placeholder={placeholder}
      value={typed[name]}
      onChange={(value) => setTyped({ ...typed, [name]: value.trim() })}
    />
  );
  const submit = submitting(() => action.run(() => post("/owner/public", typed.url ? typed : off)));
  return (
    <form class="stack" onSubmit={submit}>
      {field("url", "Public URL", "Empty for none")}
      {field("listen", "Listen on", "127.0.0.1:7468")}
      {field("tls_cert", "Certificate file", "None behind a proxy")}
      {field("tls_key", "Key file", "None behind a proxy")}
      <button type="submit" disabled={action.busy}>
        Save the address
      </button>
      <Failure error={action.error} />
    </form>
  );
}

export type PublicSetting = Public & { fixed?: boolean; problem?: string };

/** Where phones reach this server, if the owner brings the address. */
export function PublicAddress({ setting }: { setting: PublicSetting }): JSX.Element {
  const inBrowser = useWideningNeedsBrowser();
  const { fixed, problem, ...saved } = setting;
  return (
    <>
      {problem && <Notice tone="danger">Phones cannot reach Assent: {problem}</Notice>}
      <details class="box">
        <summary>{saved.url ? `Phones reach Assent at ${saved.url}` : "Use an address of your own"}</summary>
        <p class="muted">
          A phone needs an HTTPS name that stays the same, such as one from a proxy that you run: its passkey works at
          no other. {fixed && "This one comes from the flags that Assent was started with."}
        </p>
        {!fixed &&
          (inBrowser ? <OpenInBrowser path="/settings" label="Set it in your browser" /> : <Form saved={saved} />)}
      </details>
    </>
  );
}
