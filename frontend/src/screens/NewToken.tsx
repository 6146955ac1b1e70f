import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { navigate } from "../lib/route";
import { submitting } from "../lib/submit";
import type { CardData } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Field } from "../ui/Field";

const blank = { name: "", resource: "", scope: "", days: "30", agent: "", key: "", policy: "" };

/** Describes a token. Its card, which takes a passkey, comes next. */
export function NewToken({ onCancel }: { onCancel(): void }): JSX.Element {
  const action = useAction();
  const [form, setForm] = useState(blank);
  const bound = (name: keyof typeof blank): { value: string; onChange(value: string): void } => ({
    value: form[name],
    onChange: (value) => setForm({ ...form, [name]: name === "key" || name === "resource" ? value.trim() : value }),
  });
  const review = async (): Promise<void> => {
    const card = await post<CardData>("/owner/tokens", { ...form, days: Number(form.days) });
    navigate(`/approve/${card.document.request_id}`);
  };
  const submit = submitting(() => action.run(review));
  return (
    <form class="box stack" aria-label="New token" onSubmit={submit}>
      <p>A token for a program that cannot ask. It serves until it expires, or until you revoke it.</p>
      <div class="columns wide">
        <Field label="Name" required placeholder="Nightly restock" {...bound("name")} />
        <Field label="Resource" required placeholder="https://shop.example" {...bound("resource")} />
        <Field label="Scopes" placeholder="cart:write" {...bound("scope")} />
        <Field label="Days" required pattern="[0-9]{1,3}" {...bound("days")} />
        <Field label="Agent's id (optional)" {...bound("agent")} />
        <Field label="Its key (optional)" placeholder="JWK thumbprint" {...bound("key")} />
      </div>
      <label>
        <span>Rego policy (optional)</span>
        <textarea
          rows={4}
          spellcheck={false}
          placeholder={"package agent\n\nallow if input.transaction.amount <= 50"}
          value={form.policy}
          onInput={(event) => bound("policy").onChange(event.currentTarget.value)}
        />
      </label>
      <Feedback action={action} />
      <div class="choices">
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
        <button type="submit" class="primary" disabled={action.busy}>
          Review
        </button>
      </div>
    </form>
  );
}
