import type { JSX } from "preact";
import { Untrusted } from "../ui/Untrusted";

/** Named texts, without those that are empty. */
export function Facts({ of: facts }: { of: Record<string, string | undefined> }): JSX.Element {
  return (
    <dl class="fields">
      {Object.entries(facts).map(
        ([name, fact]) =>
          fact && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>
                <Untrusted text={fact} />
              </dd>
            </div>
          ),
      )}
    </dl>
  );
}
