import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { Diff, Patch } from "./Diff";
import { member, money, textOf } from "./value";

const foldLength = 4000;

export function Text({ text, block }: { text: string; block?: boolean }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const folded = !unfolded && text.length > foldLength;
  return (
    <>
      <div class={block || folded || /[\n\t]/.test(text) ? "block" : undefined}>
        <Untrusted text={folded ? text.slice(0, foldLength) : text} />
      </div>
      {folded && (
        <button type="button" class="small attention" onClick={() => setUnfolded(true)}>
          Show the other {(text.length - foldLength).toLocaleString()} characters
        </button>
      )}
    </>
  );
}

/** An object's members. The two sides of a coding agent's edit are shown as their difference. */
export function Fields({ of: object }: { of: Value }): JSX.Element {
  const [before, after] = [member(object, "old_string"), member(object, "new_string")];
  const [was, is] = [textOf(before), textOf(after)];
  const isEdit = was !== undefined && is !== undefined;
  const fields = object.children?.filter((field) => !isEdit || (field !== before && field !== after));
  return (
    <dl class="fields">
      {fields?.map((field) => (
        <div key={field.name} class={field.children && !money(field) ? "nested" : undefined}>
          <dt>{field.name ? <Untrusted text={field.name} /> : <em>no name</em>}</dt>
          <dd>
            <Shown value={field} />
          </dd>
        </div>
      ))}
      {isEdit && (
        <div>
          <dt>Change</dt>
          <dd>
            <Diff before={was} after={is} />
          </dd>
        </div>
      )}
    </dl>
  );
}

/** Any JSON value, whole. */
export function Shown({ value }: { value: Value }): JSX.Element {
  const { kind, text, children } = value;
  if (!children) {
    if (!text) return <em>empty {{ string: "text", array: "list" }[kind as string] ?? kind}</em>;
    if (kind !== "string") return <code>{text}</code>;
    return text.startsWith("*** Begin Patch\n") ? <Patch text={text} /> : <Text text={text} />;
  }
  if (kind === "object") return money(value) ? <strong>{money(value)}</strong> : <Fields of={value} />;
  return (
    <ol class="items">
      {children.map((item, index) => (
        <li key={index}>
          <Shown value={item} />
        </li>
      ))}
    </ol>
  );
}
