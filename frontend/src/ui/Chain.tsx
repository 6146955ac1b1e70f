import type { JSX } from "preact";
import { Icon } from "./Icon";
import { Untrusted } from "./Untrusted";

/** A delegation chain, from the owner to the actor that acts. */
export function Chain({ names }: { names: string[] }): JSX.Element {
  return (
    <ol class="chain" aria-label="Who acts for whom">
      <li>
        <span class="node">You</span>
      </li>
      {names.map((name, index) => (
        <li key={index}>
          <Icon name="arrow" />
          <span class="node">
            <Untrusted text={name} />
          </span>
        </li>
      ))}
    </ol>
  );
}
