import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { submitting } from "../lib/submit";
import { Choice, Field } from "../ui/Field";
import type { Question, Role } from "./client";

const blank: Question = {
  binding_message: "",
  scope: "openid",
  authorization_details: "",
  resource: "",
  acr_values: "",
};

function about(binding_message: string, detail: object): Question {
  return { ...blank, binding_message, authorization_details: JSON.stringify([detail], null, 2) };
}

const examples = {
  "A shell command": about("Run the tests", { type: "run_command", command: "go test ./...", cwd: "/srv/project" }),
  "A purchase": about("Buy a widget from Acme", {
    type: "purchase",
    merchant: "Acme",
    item: "Widget",
    amount: { value: "29.99", currency: "USD" },
  }),
  "Access to an API": {
    ...blank,
    binding_message: "Read your notes",
    scope: "openid notes:read",
    resource: "http://localhost:3000/notes",
  },
};

type Example = keyof typeof examples;

const roles: [Role, string][] = [
  ["agent", "A PACT agent"],
  ["attested", "An attested PACT agent"],
  ["client", "A plain CIBA client"],
];

const strengths: [string, string][] = [
  ["", "None"],
  ["urn:assent:acr:session", "session"],
  ["urn:assent:acr:biometric", "biometric"],
];

export function Compose({
  busy,
  onSend,
}: {
  busy: boolean;
  onSend(role: Role, question: Question): void;
}): JSX.Element {
  const [role, setRole] = useState<Role>("agent");
  const [example, setExample] = useState<Example>("A shell command");
  const [question, setQuestion] = useState(examples[example]);
  const bind = (name: keyof Question): { label: string; value: string; onChange(value: string): void } => ({
    label: name,
    value: question[name],
    onChange: (value) => setQuestion({ ...question, [name]: value }),
  });
  const choose = (name: Example): void => {
    setExample(name);
    setQuestion(examples[name]);
  };
  const submit = submitting(() => onSend(role, question));
  const details = bind("authorization_details");
  return (
    <form class="box stack" onSubmit={submit}>
      <div class="columns">
        <Choice<Role> label="Ask as" value={role} options={roles} onChange={setRole} />
        <Choice
          label="Start from"
          value={example}
          options={(Object.keys(examples) as Example[]).map((name) => [name, name])}
          onChange={choose}
        />
      </div>
      <Field {...bind("binding_message")} />
      <label>
        {details.label}
        <textarea
          rows={8}
          spellcheck={false}
          value={details.value}
          onInput={(event) => details.onChange(event.currentTarget.value)}
        />
      </label>
      <div class="columns">
        <Field {...bind("scope")} />
        <Field {...bind("resource")} />
        <Choice {...bind("acr_values")} options={strengths} />
      </div>
      <button type="submit" class="primary" disabled={busy}>
        Send
      </button>
    </form>
  );
}
