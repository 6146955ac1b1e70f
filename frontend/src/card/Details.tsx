import type { JSX } from "preact";
import type { DisplayDocument, Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { Call } from "./Call";
import { HeadlineText } from "./Headline";
import { detailsOf, isCall, leadOf } from "./lead";
import { placeOf } from "./place";
import { Fields, Shown } from "./Shown";
import { member, without } from "./value";

function Particulars({ detail, shown }: { detail: Value; shown: DisplayDocument }): JSX.Element | null {
  const lead = leadOf(detail, shown);
  if (isCall(detail) && shown.effects) return <Call detail={detail} lead={lead} inByline={Boolean(placeOf(shown))} />;
  const rest = without(detail, [member(detail, "type"), ...lead.parts]);
  return (
    <>
      {lead.body}
      {Boolean(rest.children?.length) && (
        <div class="table">
          <Fields of={rest} />
        </div>
      )}
    </>
  );
}

/** The request's actions. A lone one has its headline at the top of the card, and each of several has its own. */
export function Details({ shown }: { shown: DisplayDocument }): JSX.Element {
  const details = detailsOf(shown);
  if (details.length === 1 && details[0] && !shown.operation) return <Particulars detail={details[0]} shown={shown} />;
  return (
    <>
      {details.map((detail, index) => (
        <div class="detail" key={index}>
          <h3 class="headline">
            <HeadlineText headline={leadOf(detail, shown).headline} />
          </h3>
          <Particulars detail={detail} shown={shown} />
        </div>
      ))}
    </>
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
                  {value.kind === "object" && !value.children ? <em>not set</em> : <Shown value={value} verbatim />}
                </div>
              ),
          )}
        </div>
      ))}
    </section>
  );
}
