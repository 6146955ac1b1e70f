import {
  bufferToBase64URLString,
  type PublicKeyCredentialCreationOptionsJSON,
  type PublicKeyCredentialRequestOptionsJSON,
  type RegistrationResponseJSON,
  startAuthentication,
  startRegistration,
} from "@simplewebauthn/browser";

export type Headers = Record<string, string>;

// The input to a passkey's PRF. Stored profiles are sealed to its output, so it can never change.
const prfRequest = { prf: { eval: { first: new TextEncoder().encode("assent profile key") } } };

interface PrfOutput {
  prf?: { enabled?: boolean; results?: { first?: ArrayBuffer } };
}

export function encodeHeader(text: string): string {
  return bufferToBase64URLString(new TextEncoder().encode(text).buffer);
}

function secretOf(outputs: unknown): Headers {
  const secret = (outputs as PrfOutput).prf?.results?.first;
  return secret ? { "Passkey-Secret": bufferToBase64URLString(secret) } : {};
}

/** Returns the headers that carry an assertion and, only if it is wanted, the passkey's PRF output. */
export async function assert(options: PublicKeyCredentialRequestOptionsJSON, withSecret = false): Promise<Headers> {
  const optionsJSON = withSecret ? { ...options, extensions: prfRequest } : options;
  const { clientExtensionResults, ...assertion } = await startAuthentication({ optionsJSON }).catch(explain);
  return { "Passkey-Assertion": encodeHeader(JSON.stringify(assertion)), ...secretOf(clientExtensionResults) };
}

interface Created {
  credential: Omit<RegistrationResponseJSON, "clientExtensionResults">;
  headers: Headers;
}

export async function create(options: PublicKeyCredentialCreationOptionsJSON): Promise<Created> {
  const optionsJSON = { ...options, extensions: prfRequest };
  const { clientExtensionResults, ...credential } = await startRegistration({ optionsJSON }).catch(explain);
  const { prf } = clientExtensionResults as PrfOutput;
  const outputs = prf?.enabled && !prf.results ? await evaluatePrf(credential.id) : clientExtensionResults;
  return { credential, headers: secretOf(outputs) };
}

/** Many security keys give their PRF output only in an assertion. If this one is declined, a passphrase stands in. */
async function evaluatePrf(id: string): Promise<unknown> {
  const optionsJSON: PublicKeyCredentialRequestOptionsJSON = {
    challenge: encodeHeader(crypto.randomUUID()),
    allowCredentials: [{ type: "public-key", id }],
    userVerification: "required",
    extensions: prfRequest,
  };
  return startAuthentication({ optionsJSON }).then(
    (assertion) => assertion.clientExtensionResults,
    () => ({}),
  );
}

function explain(error: Error): never {
  switch (error.name) {
    case "InvalidStateError":
      throw new Error("This device already holds a passkey for Assent. Use another device or a security key.");
    case "NotAllowedError":
    case "AbortError":
      throw new Error("The passkey prompt was closed, or could not verify you. Nothing has changed.");
    default:
      throw new Error(`The browser could not use a passkey: ${error.message}`);
  }
}
