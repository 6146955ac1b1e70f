import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { keepDevLink } from "../lib/dev";
import { submitting } from "../lib/submit";
import { Field } from "../ui/Field";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";

/** Loads the playground, whose code a real server's pages never fetch. */
export function PlaygroundPage(): JSX.Element {
  const [loaded, setLoaded] = useState<typeof import("../playground/Playground")>();
  const [error, setError] = useState<Error>();
  useEffect(() => {
    import("../playground/Playground").then(setLoaded, setError);
  }, []);
  return loaded ? <loaded.Playground /> : <Failure error={error} />;
}

/** Signs a browser in to a dev server with its control token. */
export function DevSignIn(): JSX.Element {
  const [token, setToken] = useState("");
  const action = useAction();
  const signIn = async (): Promise<void> => {
    const { link } = await post<{ link: string }>("/dev/session", {}, { Authorization: `Bearer ${token.trim()}` });
    keepDevLink(new URL(link).hash.slice(1));
  };
  const submit = submitting(() => action.run(signIn));
  return (
    <Panel icon="key" title="Sign in to this dev server">
      <p>Open the link that assent dev printed, or enter its control token.</p>
      <form class="stack" onSubmit={submit}>
        <Field label="Control token" value={token} onChange={setToken} required />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <Failure error={action.error} />
    </Panel>
  );
}
