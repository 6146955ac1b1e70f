import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useWideningNeedsBrowser } from "../lib/status";
import type { Client, Effect, SettingsData } from "../lib/types";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Choice } from "../ui/Field";
import { Notice } from "../ui/Notice";
import { Editor } from "./Editor";
import { formOf, termsOf } from "./form";
import { SaveChoice, Sentences, usePreview } from "./Sentences";

const effects: [Effect, string][] = [
  ["deny", "Always deny"],
  ["passkey", "Always need a passkey"],
  ["allow", "Allow without asking"],
];

/** A rule that allows is for one host. A restriction is wider, so that a new host key does not end it. */
function holdersFor(effect: Effect, clients: Client[]): [string, string][] {
  if (effect !== "allow") return [["", "Everyone"], ...clients.map(({ id, name }): [string, string] => [id, name])];
  return clients.flatMap((client) =>
    client.hosts.map(({ id, name }): [string, string] => [id, `${client.name} on ${name}`]),
  );
}

export function NewRule({ onDone }: { onDone(): void }): JSX.Element {
  const action = useAction();
  const inBrowser = useWideningNeedsBrowser();
  const capabilities = useLive<SettingsData>("/owner/settings").data?.capabilities ?? [];
  const clients = useLive<Client[]>("/owner/agents").data ?? [];
  const [effect, setEffect] = useState<Effect>("deny");
  const [chosenHolder, setHolder] = useState("");
  const [form, setForm] = useState(() => formOf({ capability: "run_command" }));

  const allows = effect === "allow";
  const holders = holdersFor(effect, clients);
  const holder = (holders.find(([id]) => id === chosenHolder) ?? holders[0])?.[0];
  const terms = termsOf(allows ? form : { ...form, count: "", amount: "", cooldown: "" });
  const preview = usePreview([{ effect, terms }]);
  const alwaysAsks = capabilities.some(
    ({ name, approval_strength }) => name === terms.capability && approval_strength !== "none",
  );
  const save = (): Promise<void> =>
    post("/owner/rules", { effect, terms, [allows ? "host_id" : "client_id"]: holder }).then(onDone);

  return (
    <section class="box stack" aria-label="New rule">
      <div class="columns wide">
        <Choice<Effect> label="What happens" value={effect} options={effects} onChange={setEffect} />
        <Choice
          label="To this capability"
          value={terms.capability}
          options={capabilities.map(({ name, description }) => [name, description])}
          onChange={(capability) => setForm({ ...form, base: { capability } })}
        />
        <Choice label="For" value={holder ?? ""} options={holders} onChange={setHolder} />
      </div>
      {allows && inBrowser ? (
        <OpenInBrowser path="/rules" label="Write this rule in your browser" />
      ) : (
        <>
          <Editor form={form} withLimits={allows} onChange={setForm} />
          <Sentences preview={preview} />
          {allows && alwaysAsks && (
            <Notice tone="warning">This capability always asks, so the rule would do nothing.</Notice>
          )}
          {holder === undefined && (
            <Notice tone="warning">No agent has paired yet, so there is no host to allow.</Notice>
          )}
          <SaveChoice preview={preview} action={action} no="Cancel" yes="Save the rule" onNo={onDone} save={save} />
        </>
      )}
    </section>
  );
}
