import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus, useWideningNeedsBrowser } from "../lib/status";
import type { Client, Effect, SettingsData } from "../lib/types";
import type { Secret } from "../secrets/types";
import { apiCall, usesSecret } from "../secrets/use";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Choice } from "../ui/Field";
import { Notice } from "../ui/Notice";
import { Editor } from "./Editor";
import { formOf, termsOf } from "./form";
import { SecretFields } from "./SecretFields";
import { SaveChoice, Sentences, usePreview } from "./Sentences";
import { anyUse, constraintsOf, targetsOf } from "./secretUse";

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
  const hasPasskey = useStatus().mode === "passkey";
  const capabilities = useLive<SettingsData>("/owner/settings").data?.capabilities ?? [];
  const clients = useLive<Client[]>("/owner/agents").data ?? [];
  const [effect, setEffect] = useState<Effect>("deny");
  const [chosenHolder, setHolder] = useState("");
  const [form, setForm] = useState(() => formOf({ capability: "run_command" }));

  const allows = effect === "allow";
  const holders = holdersFor(effect, clients);
  const holder = (holders.find(([id]) => id === chosenHolder) ?? holders[0])?.[0];
  const { capability } = form.base;
  const secrets = useLive<{ secrets: Secret[] | null }>(usesSecret(capability) ? "/owner/secrets" : undefined).data;
  const [use, setUse] = useState(anyUse);
  const isApi = capability === apiCall;
  const targets = targetsOf(secrets?.secrets?.filter(({ kind }) => (kind === "api") === isApi) ?? []);
  // A rule that allows is for one key.
  const target = targets.find(({ label }) => label === use.target) ?? (allows ? targets[0] : undefined);
  const keys = targets.map(({ label }): [string, string] => [label, label]);
  const terms = termsOf(allows ? form : { ...form, count: "", amount: "", cooldown: "" });
  if (usesSecret(capability)) terms.constraints = [...constraintsOf(use, target), ...(terms.constraints ?? [])];
  const lacksKey = usesSecret(capability) && allows && !target;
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
          onChange={(capability) => {
            setForm({ ...form, base: { capability }, amount: usesSecret(capability) ? "" : form.amount });
            setUse(anyUse);
          }}
        />
        <Choice label="For" value={holder ?? ""} options={holders} onChange={setHolder} />
      </div>
      {allows && inBrowser ? (
        <OpenInBrowser path="/rules" label="Write this rule in your browser" />
      ) : (
        <>
          {usesSecret(capability) && !lacksKey && (
            <SecretFields
              isApi={isApi}
              keys={allows ? keys : [["", "Any key"], ...keys]}
              use={{ ...use, target: target?.label ?? "" }}
              onChange={setUse}
            />
          )}
          <Editor form={form} withLimits={allows} onChange={setForm} />
          {lacksKey ? (
            secrets && <Notice tone="warning">You have no such key yet. Add one on the Secrets page first.</Notice>
          ) : (
            <Sentences preview={preview} />
          )}
          {allows && alwaysAsks && (
            <Notice tone="warning">This capability always asks, so the rule would do nothing.</Notice>
          )}
          {effect === "passkey" && !hasPasskey && (
            <Notice tone="warning">You have no passkey, so you could approve nothing that this rule covers.</Notice>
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
