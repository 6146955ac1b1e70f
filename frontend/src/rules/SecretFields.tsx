import type { JSX } from "preact";
import { Choice, Field } from "../ui/Field";
import { loggingIn, type Use } from "./secretUse";

const calls: [string, string][] = [
  ["", "Any"],
  ["effect read", "Any that reads"],
  ["effect change", "Any that changes"],
  ["effect delete", "Any that deletes"],
  ...["GET", "POST", "PUT", "PATCH", "DELETE"].map((method): [string, string] => [`method ${method}`, method]),
];

const signatures: [string, string][] = [
  ["", "Anything"],
  [loggingIn, "Logging in"],
  ["purpose git_commit", "Signing git commits"],
];

const pathTests: [Use["pathTest"], string][] = [
  ["under", "It and all below"],
  ["eq", "Only this path"],
];

interface Props {
  isApi: boolean;
  /** The keys to choose from, by their labels. */
  keys: [string, string][];
  use: Use;
  onChange(use: Use): void;
}

/** The parts of a rule about the use of a secret, in the owner's words. */
export function SecretFields({ isApi, keys, use, onChange }: Props): JSX.Element {
  const change = (changes: Partial<Use>): void => onChange({ ...use, ...changes });
  return (
    <div class="columns wide">
      <Choice label="Key" value={use.target} options={keys} onChange={(target) => change({ target })} />
      <Choice
        label={isApi ? "Method" : "Used for"}
        value={use.doing}
        options={isApi ? calls : signatures}
        onChange={(doing) => change({ doing })}
      />
      {isApi && <Field label="Path" placeholder="Any path" value={use.path} onChange={(path) => change({ path })} />}
      {isApi && use.path && (
        <Choice label="Covers" value={use.pathTest} options={pathTests} onChange={(pathTest) => change({ pathTest })} />
      )}
      {use.doing === loggingIn && (
        <>
          <Field label="As user" placeholder="Any user" value={use.user} onChange={(user) => change({ user })} />
          <Field
            label="At the host with the key"
            placeholder="SHA256:…, or any host"
            value={use.hostKey}
            onChange={(hostKey) => change({ hostKey })}
          />
        </>
      )}
    </div>
  );
}
