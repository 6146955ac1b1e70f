import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { Diff, Patch, patchOpening } from "./Diff";
import { money, sidesOf } from "./value";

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

/** Reads `issue_number` as "issue number". */
function inWords(name: string): string {
  return /^[a-z]+(_[a-z]+)+$/.test(name) ? name.replaceAll("_", " ") : name;
}

interface Manner {
  /** Keeps names as they are spelled, and shows no edit or patch as a difference. */
  verbatim?: boolean;
}

/** An object's members. The two sides of a coding agent's edit are shown as their difference. */
export function Fields({ of: object, verbatim }: Manner & { of: Value }): JSX.Element {
  const sides = verbatim ? undefined : sidesOf(object);
  const fields = object.children?.filter((field) => field !== sides?.before && field !== sides?.after);
  return (
    <dl class={verbatim ? "fields verbatim" : "fields"}>
      {fields?.map((field, index) => (
        <div key={index} class={field.children && !money(field) && !isShortList(field) ? "nested" : undefined}>
          <dt>{field.name ? <Untrusted text={verbatim ? field.name : inWords(field.name)} /> : <em>no name</em>}</dt>
          <dd>
            <Shown value={field} verbatim={verbatim} />
          </dd>
        </div>
      ))}
      {sides && (
        <div>
          <dt>Change</dt>
          <dd>
            <Diff before={sides.before.text} after={sides.after.text ?? ""} />
          </dd>
        </div>
      )}
    </dl>
  );
}

function isShortList({ kind, children = [] }: Value): boolean {
  return kind === "array" && children.every((item) => !item.children && /^.{0,40}$/.test(item.text ?? ""));
}

/** Any JSON value, whole. */
export function Shown({ value, verbatim }: Manner & { value: Value }): JSX.Element {
  const { kind, text, children } = value;
  if (!children) {
    if (!text) return <em>empty {{ string: "text", array: "list" }[kind as string] ?? kind}</em>;
    if (kind !== "string") return <code>{text}</code>;
    return !verbatim && text.startsWith(patchOpening) ? <Patch text={text} /> : <Text text={text} />;
  }
  if (kind === "object")
    return money(value) ? <strong>{money(value)}</strong> : <Fields of={value} verbatim={verbatim} />;
  return (
    <ol class={isShortList(value) ? "chips" : "items"}>
      {children.map((item, index) => (
        <li key={index}>
          <Shown value={item} verbatim={verbatim} />
        </li>
      ))}
    </ol>
  );
}
