import type { JSX } from "preact";
import type { Rule } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";

/** A rule in a few words, with its commands, paths and values set apart. */
export function Title({ parts }: { parts: Rule["title"] }): JSX.Element {
  return (
    <span>
      {parts.map(({ text, literal }, index) =>
        literal ? (
          <code key={index} class="literal">
            <Untrusted text={text} />
          </code>
        ) : (
          <Untrusted key={index} text={text} />
        ),
      )}
    </span>
  );
}
