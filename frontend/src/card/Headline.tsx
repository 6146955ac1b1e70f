import { Fragment, type JSX } from "preact";
import { Untrusted } from "../ui/Untrusted";

/** An action in a line. Only `words` is Assent's own text, and the rest is set so that it cannot pass for that. */
export interface Headline {
  words?: string;
  /** A command, a path, an address or a tool's name. */
  code?: string;
  /** The code is an address, which breaks best after a slash. */
  isAddress?: boolean;
  /** A sentence or a name that the asker wrote. */
  quote?: string;
  /** How the line goes on, if it names a second thing. */
  rest?: Headline;
}

function Address({ url }: { url: string }): JSX.Element {
  return (
    <span dir="ltr">
      {url.match(/(?:^\w+:\/\/)?[^/]*\/+|[^/]+/g)?.map((part, index) => (
        <Fragment key={index}>
          <Untrusted text={part} />
          <wbr />
        </Fragment>
      ))}
    </span>
  );
}

export function HeadlineText({
  headline: { words, code, isAddress, quote, rest },
}: {
  headline: Headline;
}): JSX.Element {
  return (
    <>
      {words}
      {words && (code || quote) && " "}
      {code && <code>{isAddress ? <Address url={code} /> : <Untrusted text={code} />}</code>}
      {quote && (
        <q>
          <Untrusted text={quote} />
        </q>
      )}
      {rest && " "}
      {rest && <HeadlineText headline={rest} />}
    </>
  );
}
