import type { ComponentChildren, JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { Feedback } from "./Elsewhere";
import { Icon, type IconName } from "./Icon";
import { Untrusted } from "./Untrusted";

interface RowProps {
  icon: IconName;
  tone?: string;
  title: string;
  note?: ComponentChildren;
  /** What stands at the end of the row. */
  children?: ComponentChildren;
}

/** One thing in a list. Its title may be an agent's text. */
export function Row({ icon, tone = "plain", title, note, children }: RowProps): JSX.Element {
  return (
    <div class="row">
      <span class={`mark ${tone}`}>
        <Icon name={icon} />
      </span>
      <div class="grow">
        <Untrusted text={title} />
        {note && <div class="muted">{note}</div>}
      </div>
      {children}
    </div>
  );
}

interface RevocableProps extends RowProps {
  verb?: string;
  path: string;
  body: object;
}

/** A row with the one button that ends its thing. */
export function RevocableRow({ verb = "Revoke", path, body, ...row }: RevocableProps): JSX.Element {
  const action = useAction();
  return (
    <>
      <Row {...row}>
        <button
          type="button"
          class="small"
          aria-label={`${verb} ${row.title}`}
          onClick={() => action.run(() => post(path, body))}
        >
          {verb}
        </button>
      </Row>
      <Feedback action={action} />
    </>
  );
}

interface SwitchProps extends RowProps {
  on: boolean;
  /** Being on is no cause for alarm. */
  harmless?: boolean;
  toggle(): Promise<unknown>;
}

/** A row with a switch, which its title names. */
export function SwitchRow({ on, harmless, toggle, ...row }: SwitchProps): JSX.Element {
  const action = useAction();
  return (
    <>
      <Row {...row}>
        <button
          type="button"
          class={harmless ? "switch harmless" : "switch"}
          role="switch"
          aria-checked={on}
          aria-label={row.title}
          onClick={() => action.run(toggle)}
        />
      </Row>
      <Feedback action={action} />
    </>
  );
}

interface GroupProps {
  title: string;
  /** What to say when there are no children. */
  empty?: string;
  children: JSX.Element[];
}

export function Group({ title, empty, children }: GroupProps): JSX.Element | null {
  if (children.length === 0 && !empty) return null;
  return (
    <section aria-label={title}>
      <h2 class="label">{title}</h2>
      {children.length === 0 ? (
        <p class="box muted">{empty}</p>
      ) : (
        <ul class="rows">
          {children.map((child) => (
            <li key={child.key}>{child}</li>
          ))}
        </ul>
      )}
    </section>
  );
}
