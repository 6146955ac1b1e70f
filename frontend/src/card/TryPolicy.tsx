import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { post } from "../lib/api";
import type { InputField, PolicyData } from "../lib/types";
import { Field } from "../ui/Field";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";

interface Verdict {
  allowed: boolean;
  reason?: string;
}

type Tree = Record<string, unknown>;

/** The fields that a resource server would supply. The agent's context is fixed already. */
function fieldsOf({ fields = [], ref: { actions } }: PolicyData): InputField[] {
  const observed = fields.filter(({ path }) => path.length > 0 && path[0] !== "context");
  if (!actions || observed.some(({ path }) => path.join() === "action")) return observed;
  return [{ path: ["action"], label: "action", type: "string", example: actions[0] }, ...observed];
}

function exampleOf({ type, example }: InputField): string {
  if (example === undefined) return "";
  return type === "string" && typeof example === "string" ? example : JSON.stringify(example);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function inputOf(fields: InputField[], typed: string[]): Tree {
  const input: Tree = Object.create(null); // since the agent chose the names
  fields.forEach(({ path, type }, index) => {
    const text = typed[index];
    if (!text) return;
    let tree = input;
    for (const name of path.slice(0, -1)) {
      if (typeof tree[name] !== "object" || !tree[name] || Object.getPrototypeOf(tree[name]))
        tree[name] = Object.create(null);
      tree = tree[name] as Tree;
    }
    tree[path.at(-1) ?? ""] = type === "string" ? text : parsed(text);
  });
  return input;
}

function Samples({ id, policy }: Props): JSX.Element {
  const fields = fieldsOf(policy);
  const [typed, setTyped] = useState(() => fields.map(exampleOf));
  const [judged, setJudged] = useState<Verdict & { input: string }>();
  const input = JSON.stringify(inputOf(fields, typed));
  useEffect(() => {
    let wanted = true;
    post<Verdict>(`/owner/requests/${id}/try`, { input: JSON.parse(input) })
      .catch((error: Error) => ({ allowed: false, reason: error.message }))
      .then((verdict) => wanted && setJudged({ ...verdict, input }));
    return () => {
      wanted = false;
    };
  }, [id, input]);
  const verdict = judged?.input === input ? judged : undefined;
  return (
    <div class="stack">
      <div class="columns">
        {fields.map(({ label, path }, index) => (
          <Field
            key={path.join()}
            label={label}
            value={typed[index] ?? ""}
            onChange={(text) => setTyped(typed.map((old, at) => (at === index ? text : old)))}
          />
        ))}
      </div>
      <p class={`settled ${verdict ? (verdict.allowed ? "good" : "danger") : "plain"}`} aria-live="polite">
        {verdict && <Icon name={verdict.allowed ? "check" : "cross"} />}
        {verdict?.allowed ? (
          "This would be allowed"
        ) : (
          <Untrusted text={verdict ? `This would be refused${verdict.reason ? `: ${verdict.reason}` : ""}` : "…"} />
        )}
      </p>
    </div>
  );
}

interface Props {
  id: string;
  policy: PolicyData;
}

export function TryPolicy(props: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Try a sample request</summary>
      {open && <Samples {...props} />}
    </details>
  );
}
