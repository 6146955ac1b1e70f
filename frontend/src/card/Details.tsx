import type { JSX } from "preact";
import type { DisplayDocument, Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { circumstancesOf } from "./Circumstances";
import { commandLead, type Lead, toolLead } from "./Gated";
import { Fields, Shown } from "./Shown";
import { member, money, without } from "./value";

function leadOf(detail: Value): Lead | undefined {
  const amount = member(detail, "amount");
  const total = amount && money(amount);
  if (total) return { view: <p class="amount">{total}</p>, parts: [amount] };
  const type = member(detail, "type")?.text;
  return type === "run_command" ? commandLead(detail) : type === "tool_call" ? toolLead(detail) : undefined;
}

function Detail({ detail, title, shown }: { detail: Value; title?: string; shown: DisplayDocument }): JSX.Element {
  const lead = leadOf(detail);
  const type = member(detail, "type");
  const isGated = shown.effects && (type?.text === "run_command" || type?.text === "tool_call");
  const circumstances = isGated
    ? circumstancesOf(detail, shown.details?.length === 1 ? shown.project : undefined)
    : undefined;
  const rest = without(detail, [type, ...(lead?.parts ?? []), ...(circumstances?.parts ?? [])]);
  return (
    <div class="detail">
      {title && <h4>{title}</h4>}
      {lead?.view}
      {rest.children?.length ? <Fields of={rest} /> : !lead && <em>No particulars were given.</em>}
      {circumstances?.view}
    </div>
  );
}

export function Details({ shown }: { shown: DisplayDocument }): JSX.Element | null {
  const { capabilities, operation } = shown;
  // The statement says all that a policy's own detail does.
  const details = shown.details?.filter((detail) => !operation || member(detail, "type")?.text !== "rego_policy");
  if (!details?.length) return null;
  const titleOf = (detail: Value): string | undefined =>
    details.length > 1 || capabilities.length > 1
      ? capabilities.find(({ name }) => name === member(detail, "type")?.text)?.description
      : undefined;
  return (
    <section>
      <h3>{details.length > 1 ? `${details.length} actions, as it states them` : "The action, as it states it"}</h3>
      {details.map((detail, index) => (
        <Detail key={index} detail={detail} title={titleOf(detail)} shown={shown} />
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
