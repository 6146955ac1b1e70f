import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useStatus } from "../lib/status";
import { submitting } from "../lib/submit";
import { Feedback } from "../ui/Elsewhere";
import { Choice, Field } from "../ui/Field";
import { Folded } from "../ui/Folded";
import { Notice } from "../ui/Notice";
import { blank, type Form, planOf } from "./form";
import { Reaches } from "./Reaches";
import type { Preset, Secret } from "./types";

/** Asks the server where the key would go. It has no answer while the form is incomplete or wrong. */
function usePreview(form: Form): Secret | undefined {
  const plan = form.service === "ssh" ? "" : JSON.stringify(planOf({ ...form, name: "any" }));
  const [answer, setAnswer] = useState<{ plan: string; secret: Secret }>();
  useEffect(() => {
    let isCurrent = true;
    if (plan)
      post<Secret>("/owner/secrets/preview", JSON.parse(plan)).then(
        (secret) => isCurrent && setAnswer({ plan, secret }),
        () => undefined, // submitting says what is wrong
      );
    return () => {
      isCurrent = false;
    };
  }, [plan]);
  return answer?.plan === plan ? answer.secret : undefined;
}

type Bind = (name: keyof Form) => { value: string; onChange(value: string): void };

function SSHFields({ bound }: { bound: Bind }): JSX.Element {
  const key = bound("key");
  return (
    <>
      <label>
        <span>Private key</span>
        <textarea
          class="private-key"
          rows={4}
          required
          spellcheck={false}
          autocomplete="off"
          placeholder="-----BEGIN OPENSSH PRIVATE KEY-----"
          value={key.value}
          onInput={(event) => key.onChange(event.currentTarget.value)}
        />
      </label>
      <Field label="Its passphrase, if it has one" type="password" {...bound("passphrase")} />
    </>
  );
}

function APIFields({ bound, preset }: { bound: Bind; preset?: Preset }): JSX.Element {
  return (
    <>
      {!preset && <Field label="The API's URL" required placeholder="https://api.example.com/v1" {...bound("api")} />}
      <Field label="Key" type="password" required {...bound("key")} />
      <Folded title="More options">
        {preset ? (
          <Field label="The URL of your own server" placeholder={preset.api} {...bound("api")} />
        ) : (
          <div class="columns wide">
            <Field label="Header" placeholder="Authorization" {...bound("header")} />
            <Field
              label="Word before the key"
              placeholder={bound("header").value ? "" : "Bearer"}
              {...bound("scheme")}
            />
            <Field label="User, for Basic" {...bound("user")} />
          </div>
        )}
        <div class="columns wide">
          <Field label="Variable for the stand-in key" placeholder="MY_API_KEY" {...bound("keyVariables")} />
          <Field label="Variable for the local URL" placeholder="MY_BASE_URL" {...bound("urlVariables")} />
        </div>
      </Folded>
    </>
  );
}

interface Props {
  presets: Preset[];
  secrets: Secret[];
  onDone(): void;
}

export function NewSecret({ presets, secrets, onDone }: Props): JSX.Element {
  const action = useAction();
  const needsPasskey = useStatus().mode === "passkey";
  const presetOf = (service: string): Preset | undefined => presets.find(({ name }) => name === service);
  const formFor = (service: string): Form => ({ ...blank, service, name: presetOf(service)?.name ?? "" });
  const [form, setForm] = useState(() => formFor(presets[0]?.name ?? "api"));
  const bound: Bind = (name) => ({ value: form[name], onChange: (value) => setForm({ ...form, [name]: value }) });
  const preview = usePreview(form);
  const isSSH = form.service === "ssh";
  const replaced = secrets.find(({ name }) => name === form.name.trim().toLowerCase());
  const add = async (): Promise<void> => {
    const { key, passphrase } = form;
    await post("/owner/secrets", { ...planOf(form), ssh: isSSH, key, passphrase, replaces: replaced?.id });
    onDone();
  };
  return (
    <form class="box stack" aria-label="New secret" onSubmit={submitting(() => action.run(add))}>
      <div class="columns wide">
        <Choice
          label="What it is for"
          value={form.service}
          onChange={(service) => setForm(formFor(service))} // which drops the key, lest it go to another service
          options={[
            ...presets.map(({ name, title }): [string, string] => [name, title]),
            ["api", "Another API"],
            ["ssh", "SSH"],
          ]}
        />
        <Field label="Name" required {...bound("name")} />
      </div>
      {isSSH ? <SSHFields bound={bound} /> : <APIFields bound={bound} preset={presetOf(form.service)} />}
      {preview?.reaches && (
        <section class="table" aria-label="The key is sent only to">
          <p class="caption">The key is sent only to</p>
          <Reaches of={preview.reaches} before={replaced && (replaced.reaches ?? [])} />
        </section>
      )}
      {replaced && !action.busy && (
        <Notice tone="warning">This replaces the secret {replaced.name}, and erases its key.</Notice>
      )}
      <Feedback action={action} />
      <div class="choices">
        <button type="button" onClick={onDone}>
          Cancel
        </button>
        <button type="submit" class="primary" disabled={action.busy}>
          {replaced ? "Replace" : "Add"}
          {needsPasskey && " with passkey"}
        </button>
      </div>
    </form>
  );
}
