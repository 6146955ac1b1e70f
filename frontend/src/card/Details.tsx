import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DisplayDocument, Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";

const foldLength = 4000;

function member(value: Value, name: string): Value | undefined {
  return value.kind === "object" ? value.children?.find((child) => child.name === name) : undefined;
}

/** Returns "29.99 USD" for an object that holds an amount, a currency, and nothing else. */
function money(value: Value): string | undefined {
  const amount = member(value, "value")?.text ?? "";
  const currency = member(value, "currency")?.text ?? "";
  const isMoney = value.children?.length === 2 && /^\d+(\.\d+)?$/.test(amount) && /^[A-Z0-9]{3,10}$/.test(currency);
  return isMoney ? `${amount} ${currency}` : undefined;
}

function Text({ text }: { text: string }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const folded = !unfolded && text.length > foldLength;
  return (
    <>
      <div class={folded || /[\n\t]/.test(text) ? "block" : undefined}>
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

function Fields({ fields }: { fields: Value[] }): JSX.Element {
  return (
    <dl class="fields">
      {fields.map((field) => (
        <div key={field.name} class={field.children && !money(field) ? "nested" : undefined}>
          <dt>{field.name ? <Untrusted text={field.name} /> : <em>no name</em>}</dt>
          <dd>
            <Shown value={field} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function Shown({ value }: { value: Value }): JSX.Element {
  const { kind, text, children } = value;
  if (!children) {
    if (!text) return <em>empty {{ string: "text", array: "list" }[kind as string] ?? kind}</em>;
    return kind === "string" ? <Text text={text} /> : <code>{text}</code>;
  }
  if (kind === "object") return money(value) ? <strong>{money(value)}</strong> : <Fields fields={children} />;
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

function Detail({ detail, title }: { detail: Value; title?: string }): JSX.Element {
  const amount = member(detail, "amount");
  const total = amount && money(amount);
  const fields = detail.children?.filter((field) => field.name !== "type" && !(total && field === amount)) ?? [];
  return (
    <div class="detail">
      {title && <h4>{title}</h4>}
      {total && <p class="amount">{total}</p>}
      {fields.length > 0 && <Fields fields={fields} />}
      {fields.length === 0 && !total && <em>No particulars were given.</em>}
    </div>
  );
}

export function Details({ shown }: { shown: DisplayDocument }): JSX.Element | null {
  const { details, capabilities } = shown;
  if (!details) return null;
  const titleOf = (detail: Value): string | undefined =>
    details.length > 1 || capabilities.length > 1
      ? capabilities.find(({ name }) => name === member(detail, "type")?.text)?.description
      : undefined;
  return (
    <section>
      <h3>{details.length > 1 ? `${details.length} actions, as it states them` : "The action, as it states it"}</h3>
      {details.map((detail, index) => (
        <Detail key={index} detail={detail} title={titleOf(detail)} />
      ))}
    </section>
  );
}

export function Changes({ shown: { changes } }: { shown: DisplayDocument }): JSX.Element | null {
  if (!changes) return null;
  return (
    <section>
      <h3>What would change</h3>
      {changes.map(({ place, before, after }) => (
        <div class="detail" key={place}>
          <h4>
            <Untrusted text={place} />{" "}
            <span class={`badge ${!before ? "good" : !after ? "danger" : "info"}`}>
              {!before ? "Added" : !after ? "Removed" : "Changed"}
            </span>
          </h4>
          {Object.entries({ Before: before, After: after }).map(
            ([when, value]) =>
              value && (
                <div key={when} class={when === "Before" ? "was" : undefined}>
                  {before && after && <h5>{when}</h5>}
                  {value.kind === "object" && !value.children ? <em>not set</em> : <Shown value={value} />}
                </div>
              ),
          )}
        </div>
      ))}
    </section>
  );
}
